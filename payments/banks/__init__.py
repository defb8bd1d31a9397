"""The files that banks take and give, a module for each format."""
