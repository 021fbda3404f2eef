"""Every instance of a shape, once for each class."""

from adaptgap.instances.enumeration.shape import Shape

__all__ = ["Shape"]
