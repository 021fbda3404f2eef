"""Every instance of a shape."""
