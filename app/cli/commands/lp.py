"""`adaptgap lp`."""

from collections.abc import Iterator
from typing import Annotated

from adaptgap.cli import options, output
from adaptgap.instances.sources import load
from adaptgap.runtime.errors import listed
from adaptgap.runtime.numbers import text, with_decimal
from adaptgap.theory.lp.relaxation import LinearSolution, lp


def command(
    *,
    source: options.Source,
    factor: Annotated[str, options.flag("NUMBER", "The factor of F(A). Wolsey's LP has 1.")] = "2",
    repairs: options.Repairs,
    limits: options.Limits,
    as_json: options.Json = False,
) -> None:
    """Solve the paper's LP (2) exactly, with a proof.

    It minimizes sum c_i y_i over y in [0,1]^m, subject to sum F_A(i) y_i >= Q - factor*F(A) for all sets A.
    With independent items and the factor 2, its value is a lower bound on OPT.
    """
    with limits.applied():
        found = lp(load(source, **repairs._asdict()), factor)
    dual = [{"set": list(A), "multiplier": multiplier} for A, multiplier in found.dual.items()]
    data = {"value": found.value, "y": found.y, "factor": found.factor, "dual": dual, "caps": found.caps}
    output.emit(data, _lines(found), as_json)


def _lines(found: LinearSolution) -> Iterator[str]:
    title = f"LP (2) with the factor {text(found.factor)}"
    if found.value is None or found.y is None:
        yield f"{title} is infeasible."
        yield "\nProof: these constraints add up to Σ a_i y_i ≥ 1 with every a_i ≤ 0."
    else:
        yield f"{title}: P = {with_decimal(found.value)}\n"
        yield from output.columns([("item", "y"), *((name, with_decimal(y)) for name, y in found.y.items())])
        if not found.value:
            return
        yield "\nProof: these constraints add up to Σ a_i y_i ≥ P with every a_i ≤ c_i."
    rows = [(f"  {text(w)} ×", f"the constraint of A = {{{listed(A, 30)}}}") for A, w in found.dual.items()]
    rows += [(f"  {text(w)} ×", f"the cap −y ≥ −1 of {name}") for name, w in found.caps.items()]
    yield from output.columns(rows)
