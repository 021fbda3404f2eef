"""`adaptgap hunt`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from adaptgap.checkers import certificates
from adaptgap.checkers.hunting import Hunt
from adaptgap.checkers.hunting.search import hunt_each
from adaptgap.checkers.hunting.statements import claims_to_hunt
from adaptgap.cli import options, output
from adaptgap.cli.options import argument, flag
from adaptgap.cli.witnesses import brief, sketch
from adaptgap.instances.files import save, to_dict
from adaptgap.runtime.errors import STOPS, located, printable
from adaptgap.theory.model.instance import Instance

_CLAIM = "An inequality, an id of the catalogue, a .py file of claims, or FILE.py:NAME."
_SPACES = (
    "independent, correlated, adaptive-submodular, k-of-n, tables, or a space of your own. "
    "By default independent, unless the premises of a statement of the catalogue ask for another."
)
_START = "Start from this instance or record, grown to --items, or only from `random` ones. Repeatable."


def command(
    *,
    claim: Annotated[str, argument("INEQUALITY", _CLAIM)],
    space: Annotated[str | None, flag("NAME", _SPACES)] = None,
    items: Annotated[int | None, flag("m", "Exactly this many items. By default, up to 10.")] = None,
    goal: Annotated[int | None, flag("Q", "Exactly this Q.")] = None,
    elements: Annotated[int | None, flag("n", "Exactly this many elements.")] = None,
    outcomes: Annotated[int | None, flag("k", "The most outcomes of an item.")] = None,
    denominator: Annotated[int | None, flag("d", "Probabilities are multiples of 1/d.")] = None,
    costs: Annotated[str | None, flag("1,2", "The costs allowed. By default, any positive ones.")] = None,
    free_items: Annotated[bool, typer.Option("--free-items", help="Let the LP set a cost to 0.")] = False,
    start: Annotated[list[str] | None, flag("INSTANCE", _START)] = None,
    seconds: Annotated[float | None, flag("SECONDS", "Search for this long (default 10).")] = None,
    episodes: Annotated[int | None, flag("N", "Stop after N annealing runs, which is repeatable.")] = None,
    seed: options.Seed = 0,
    shrink_seconds: Annotated[float, typer.Option(min=0, help="Shrink for at most this long.")] = 60,
    witness: Annotated[Path | None, flag("FILE", "Save each worse witness here.", "--witness", "-o")] = None,
    smallest: Annotated[Path | None, flag("FILE", "Save the shrunk witness.")] = None,
    certificate: Annotated[Path | None, flag("FILE", "Save a certificate of the refutation.")] = None,
    workers: options.Workers,
    limits: options.Limits,
    as_json: options.Json = False,
) -> None:
    """Search for the instance that most violates a claim, and shrink it.

    Floats guide the search. The witness, its ratio and its membership of the space are checked exactly.
    The exit status is 1 if the claim is refuted. Finding nothing proves nothing, and exits 0.

    Try: adaptgap hunt "greedy_best <= (1 + ln(Q)) * opt" --space adaptive-submodular --goal 1 --items 4
    """
    shown = _Output(witness, smallest, as_json)
    terms: dict[str, Any] = {"space": space, "items": items, "goal": goal, "seed": seed}
    terms |= {"elements": elements, "outcomes": outcomes, "denominator": denominator, "start": start or None}
    terms |= {"costs": None if costs is None else costs.split(","), "free_items": free_items}
    terms |= {"seconds": seconds, "episodes": episodes, "shrink_seconds": shrink_seconds}
    terms |= workers._asdict()
    try:
        with limits.applied():
            claims = claims_to_hunt(claim)
            for each in claims if certificate is not None else ():
                with located("--certificate"):
                    certificates.require_certifiable(each.inequality)
            for found in hunt_each(claims, **terms, on_witness=shown.worse, before_shrinking=shown.verdict):
                shown.add(found)
            chief = _chief(shown.hunts)
            if certificate is not None and chief.refuted and chief.witness is not None:
                refuted = claims[shown.hunts.index(chief)]
                certificates.certify(chief.witness, claim=refuted.text).save(certificate)
                shown.saved["certificate"] = certificate
            elif certificate is not None:
                output.tell(f"note: the claim was not refuted, so {certificate} is not written.")
    except STOPS as stop:
        known = getattr(stop, "partial", None)
        if isinstance(known, Hunt):
            shown.add(known)
        output.emit_partial(stop, shown.data(), shown.lines(), as_json)
    output.emit(shown.data(), shown.lines(), as_json)
    raise typer.Exit(int(chief.refuted))


class _Output:
    """Prints and saves as the hunts go on, so that a kill while shrinking loses no witness."""

    def __init__(self, witness: Path | None, smallest: Path | None, as_json: bool) -> None:
        self.witness, self.smallest, self.as_json = witness, smallest, as_json
        self.hunts: list[Hunt] = []  # Those that have ended.
        self.waiting: list[str] = []  # Lines that are not yet printed.
        self.printed = False  # Whether the running hunt's verdict is.
        self.saved: dict[str, Path] = {}

    def worse(self, found: Hunt) -> None:
        assert found.witness is not None
        if found.ratio is not None:
            refuted = ", which refutes the claim" * found.refuted
            ratio = brief(found.ratio, found.rounded)
            plain = "".join(f" ({words})" for words in _without_constant(found))
            output.tell(f"best ratio so far: {ratio} with {_items(found.witness)}{plain}{refuted}")
        if self.witness is not None and _chief([*self.hunts, found]) is found:
            save(found.witness, self.witness)
            self.saved["witness"] = self.witness

    def verdict(self, found: Hunt) -> None:
        lines = [*self.waiting, *_verdict(found)]
        if self.as_json:
            output.tell("\n".join(map(printable, lines)))
        else:
            output.emit({}, lines, as_json=False)
        self.waiting = []
        self.printed = True

    def add(self, found: Hunt) -> None:
        self.hunts.append(found)
        self.waiting += [] if self.printed else _verdict(found)
        self.printed = False
        if found.smallest is not None:
            self.waiting += [f"Shrunk to {_items(found.smallest)}:", *sketch(found.smallest)]
            if self.smallest is not None and _chief(self.hunts) is found:
                save(found.smallest, self.smallest)
                self.saved["shrunk witness"] = self.smallest

    def data(self) -> dict[str, object]:
        if not self.as_json or not self.hunts:
            return {}
        each = {"hunts": list(map(_data, self.hunts))} if len(self.hunts) > 1 else {}
        return _data(_chief(self.hunts)) | each

    def lines(self) -> list[str]:
        return self.waiting + [f"The {what} is saved in {path}." for what, path in self.saved.items()]


def _chief(hunts: list[Hunt]) -> Hunt:
    """The hunt that the files and the top-level keys are about: the first that refuted its claim."""
    return max(hunts, key=lambda found: found.refuted)


def _data(found: Hunt) -> dict[str, object]:
    keys = ["claim", "space", "refuted", "ratio", "rounded", "quantity", "ratio_without_constant"]
    keys += ["tried", "episodes"] + ["state"] * (found.state is not None)
    instances = {"witness": found.witness, "smallest": found.smallest}
    return {key: getattr(found, key) for key in keys} | {k: x and to_dict(x) for k, x in instances.items()}


def _verdict(found: Hunt) -> Iterator[str]:
    if found.witness is None:
        cause = "the hunt met no instance on which its premise holds and it can be decided"
        if found.empty:
            cause = "every draw was passed over, as it was infeasible, or failed a premise or a constraint"
        yield f"NOT TESTED: {found.claim}: {cause}."
        return
    space = f"in the {found.space} space"
    ratio = "" if found.ratio is None else f", with ratio {brief(found.ratio, found.rounded)}"
    if found.refuted:
        yield f"REFUTED {space}: {found.claim}"
    else:
        yield f"Not refuted in {found.tried:,} tries {space} (that is no proof): {found.claim}"
    if found.refuted or ratio:
        which = "worst witness" if found.refuted else "nearest miss"
        yield f"The {which} has {_items(found.witness)}{ratio}:"
        yield from sketch(found.witness)
    if found.detail and (len(found.detail) <= 200 or found.state is not None):
        yield f"  {found.detail}"
    yield from (f"Without the constant, {words}." for words in _without_constant(found))


def _without_constant(found: Hunt) -> list[str]:
    """Nothing if the claim has no constant."""
    plain = found.ratio_without_constant
    if plain is None or plain == found.ratio:
        return []
    return [f"{found.quantity} is {brief(plain, found.rounded)}"]


def _items(x: Instance) -> str:
    return f"{len(x.items)} item{'s' * (len(x.items) != 1)}"
