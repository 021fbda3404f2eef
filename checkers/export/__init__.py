"""Instances and claims in the languages of other tools, so that these can check our answers."""

from typing import TYPE_CHECKING

from adaptgap.checkers.export.prism import prism
from adaptgap.instances.sources import load
from adaptgap.runtime import atomic
from adaptgap.runtime.errors import InputError, require_one_of
from adaptgap.runtime.lazy import lazy
from adaptgap.theory.model.instance import Instance

if TYPE_CHECKING:
    from adaptgap.checkers.export import smtlib as _smtlib
else:
    _smtlib = lazy("adaptgap.checkers.export.smtlib")

__all__ = ["export"]

LANGUAGES = ("prism", "smtlib")


def export(subject: Instance | atomic.PathLike, to: str, path: atomic.PathLike | None = None) -> str:
    """The text for another tool, which is also written to `path` if there is one.

    With `to="prism"` the subject is an instance, or whatever `load` takes. On the model, Storm and PRISM
    answer `Rmin=? [ F "done" ]` with OPT. With `to="smtlib"` it is the id of a claim that z3 decides. The
    text is the claim's negation, so an SMT solver that says `unsat` confirms the claim. The work is linear
    in the size of the instance or the claim.

    >>> 'label "done"' in export("example-4.1:n=3", "prism")
    True
    """
    require_one_of(to, LANGUAGES, "language")
    if to == "prism":
        written = prism(subject if isinstance(subject, Instance) else load(subject))
    elif isinstance(subject, str):
        written = _smtlib.smtlib(subject)
    else:
        raise InputError("SMT-LIB is for claims", 'Give the id of one, such as "claim-4.3".')
    if path is not None:
        atomic.write(path, written)
    return written
