"""Claims about one instance at a time."""
