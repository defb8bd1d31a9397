"""Taking a live issue over from another depositary, and handing one on."""
