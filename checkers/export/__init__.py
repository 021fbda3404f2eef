"""Instances and claims in the languages of other tools, so that these can check our answers."""

from typing import TYPE_CHECKING

from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.claims.drafts import is_id, load_files
from adaptgap.checkers.export.prism import prism
from adaptgap.checkers.sweeps.domains import chosen
from adaptgap.instances.enumeration.shape import Shape, is_any
from adaptgap.instances.sources import load
from adaptgap.runtime import atomic, defined
from adaptgap.runtime.errors import InputError, require_one_of
from adaptgap.runtime.lazy import lazy
from adaptgap.theory.model.instance import Instance

if TYPE_CHECKING:
    from adaptgap.checkers.export import smtlib as _smtlib
else:
    _smtlib = lazy("adaptgap.checkers.export.smtlib")

__all__ = ["export"]

LANGUAGES = ("prism", "smtlib")


@defined.scope()
def export(
    subject: Instance | atomic.PathLike | Claim,
    to: str,
    path: atomic.PathLike | None = None,
    *,
    on: Instance | atomic.PathLike | None = None,
    shape: Shape | None = None,
    costs: str | None = None,
    probabilities: str | None = None,
) -> str:
    """The text for another tool, which is also written to `path` if there is one.

    With `to="prism"` the subject is an instance, or whatever `load` takes. On the model, Storm and PRISM
    answer `Rmin=? [ F "done" ]` with OPT. With `to="smtlib"` it is the id of a claim that z3 decides. The
    text is the claim's negation, so an SMT solver that says `unsat` confirms the claim. The work is linear
    in the size of the instance or the claim. The other arguments are those of `check`. With them, the
    subject is an inequality, and the text has its queries at all costs or probabilities.

    >>> 'label "done"' in export("example-4.1:n=3", "prism")
    True
    """
    require_one_of(to, LANGUAGES, "language")
    has_numbers = any(given is not None for given in (on, shape, costs, probabilities))
    if to == "prism":
        if has_numbers or isinstance(subject, Claim):
            raise InputError("PRISM's language is for one instance, at its own numbers", "Give just that.")
        x = subject if isinstance(subject, Instance) else load(subject)
        if not x.must_cover:
            x.require_feasible()
        written = prism(x)
    elif has_numbers or not (is_id(subject) or isinstance(subject, Instance)):
        load_files([subject])
        varied = is_any(costs, "costs"), is_any(probabilities, "probabilities")
        written = _smtlib.queries(subject, chosen(on, shape, None, 0), *varied)
    elif isinstance(subject, str):
        written = _smtlib.smtlib(subject)
    else:
        raise InputError("SMT-LIB is for claims", 'Give the id of one, such as "claim-4.3".')
    if path is not None:
        atomic.write(path, written)
    return written
