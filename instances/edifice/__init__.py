"""The edifice."""
