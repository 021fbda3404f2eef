"""Optima as closed forms."""
