"""The edifice behind the paper's lower bound."""

from adaptgap.instances.edifice.construction import Edifice, name

__all__ = ["Edifice", "name"]
