"""The extreme instances found so far."""
