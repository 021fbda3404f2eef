"""Canonical states and orbits of items, found from the instance itself."""
