"""The form of a new issue's terms."""
