"""The edifice behind the paper's lower bound. The construction and its constants are a reconstruction."""

from adaptgap.instances.edifice.axioms import check_axioms
from adaptgap.instances.edifice.construction import Edifice, name
from adaptgap.instances.edifice.paths import path_cost, path_policy, play

__all__ = ["Edifice", "check_axioms", "name", "path_cost", "path_policy", "play"]
