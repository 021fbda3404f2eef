"""Optima as closed forms."""

import os
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from adaptgap.checkers.formulas import envelopes, fitting, rational_families, template
from adaptgap.checkers.formulas.forms import Formula
from adaptgap.instances import families, files, sources
from adaptgap.instances.families.user_family import UserFamily
from adaptgap.instances.files.decoding import label
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import STOPS, InputError, located, quoted
from adaptgap.runtime.numbers import whole
from adaptgap.theory.model.instance import Instance

__all__ = ["formula"]

Source = PathLike | Mapping[str, object]
SECONDS = 10.0


def formula(
    source: Source | UserFamily,
    rounds: int | Iterable[int] = (),
    *,
    seconds: float = SECONDS,
    normalize: bool = False,
    backstop: bool = False,
) -> Formula:
    """OPT, and OPT_r in the threshold model, as sympy expressions in one symbol.

    For a file (or its data) with one symbol in its probabilities or costs, they are exact on the symbol's
    whole valid range, with exact break points. The work is exponential, and reaches eight to ten items.
    For a family with one parameter left out, they are fitted, and established only for the cases solved.
    If that parameter is a probability or a cost, the family's numbers are fitted, and solved like a file's.
    `limits` has what each gap tends to as the parameter grows.
    Each optimum is solved until a case takes `seconds`. At a limit, LimitReached has the optima finished
    so far as its `partial`.

    >>> formula("example-4.1", rounds=1).gaps[1].subs("n", 101)
    26
    """
    given = rounds if isinstance(rounds, Iterable) and not isinstance(rounds, str) else [rounds]
    wanted = list(dict.fromkeys(whole(r, "rounds", 1) for r in given))
    if not isinstance(source, str | os.PathLike | Mapping) and not families.is_family(source):
        raise InputError(f"{quoted(source)} is not a file or a family", "Give one, or a file's data.")
    if not seconds > 0:
        raise InputError(f"the time for a case is {seconds}", "Give a positive number.", "seconds")
    found = None
    try:
        for stage in _stages(source, wanted, seconds, normalize, backstop):
            found = stage
    except STOPS as stop:
        vars(stop)["partial"] = found
        raise
    assert found is not None, "there is a stage before any optimum, or after the first case"
    return found


def _stages(
    source: Source | UserFamily, rounds: list[int], seconds: float, normalize: bool, backstop: bool
) -> Iterator[Formula]:
    """Ever more complete results."""
    if isinstance(source, UserFamily) or (isinstance(source, str) and sources.names_a_family(source)):
        yield from _of_family(source, rounds, seconds, backstop)
        return
    with located(file="" if isinstance(source, Mapping) else label(source)):
        data: object = source
        if not isinstance(source, Mapping):
            data = files.read_data(source, normalize=normalize, keep=template.has_symbol)
        symbolic = template.Template(data, normalize=normalize, backstop=backstop)
        yield from envelopes.envelopes(symbolic, rounds)


def _of_family(
    source: str | UserFamily, rounds: list[int], seconds: float, backstop: bool
) -> Iterator[Formula]:
    family, given = families.parse(source)
    with located(file=family.name):
        parameter = fitting.free_parameter(family, given)
        if family.is_size(parameter, given):
            yield from fitting.fits(family, given, parameter, rounds, seconds, backstop)
            return

        def make(t: Fraction) -> Instance:
            return family.make(**{**given, parameter: t})

        yield from rational_families.formulas(make, given.get(parameter, parameter), rounds, backstop)
