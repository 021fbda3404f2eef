"""The search for the instance that most violates a claim, and the shrinking of what it finds."""

from adaptgap.checkers.hunting.search import Hunt, hunt
from adaptgap.checkers.hunting.shrinking import shrink

__all__ = ["Hunt", "hunt", "shrink"]
