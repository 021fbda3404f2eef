"""Instances with nothing random in them. Then no policy learns anything, and OPT is the cheapest cover."""
