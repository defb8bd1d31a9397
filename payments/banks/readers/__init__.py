"""Bank statements: a module for each layout, which `statements.py` tells apart by content."""
