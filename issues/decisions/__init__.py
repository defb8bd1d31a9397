"""Drafts an issue's terms from its decision, by plain rules."""
