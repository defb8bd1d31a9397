"""Imports of spreadsheets: what a kind of import declares, and the flow that all kinds share."""
