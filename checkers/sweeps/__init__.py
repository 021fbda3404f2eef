"""A claim on every instance of a finite set."""

from adaptgap.checkers.sweeps.sweep import Sweep

__all__ = ["Sweep"]
