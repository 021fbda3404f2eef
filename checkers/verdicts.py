"""What a check established, and how."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, SupportsIndex

from adaptgap.instances.files import to_dict
from adaptgap.runtime.errors import InputError, notice, quoted
from adaptgap.runtime.numbers import text
from adaptgap.theory.model.instance import Instance

__all__ = ["Verdict"]

SUPPORTING = ("proved", "proved-bounded", "exhausted", "sampled")


@dataclass(frozen=True)
class Verdict:
    """The result of one method on one claim. `scope` says what was checked, and what is on trust.

    A verdict is true exactly when it supports the claim, so `assert check(...)` fails on a claim
    that is refuted, undecided or never tested.
    """

    id: str
    verdict: str
    scope: str
    witness: Instance | None = None
    method: str = ""
    statement: str = ""
    source: str = ""
    inequality: str = ""  # The text of the inequality that was checked, if one was.
    standing: str | None = None  # In the literature: "true", "false" or "open". None for a user's claim.
    reconstructed: bool = False
    instances: int | None = None  # How many a sweep looked at,
    premise_met: int | None = None  # and how many of those tested the claim.
    tightest: Instance | None = None
    ratio: Fraction | None = None  # Left over right, on the witness or else on the tightest instance.
    values: Mapping[str, Fraction] = field(default_factory=dict)  # What refutes a symbolic claim.
    figures: tuple[Mapping[str, str], ...] = ()  # The rows of a measurement.
    limited: bool = False  # Undecided for want of time, memory or precision.
    sets: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # The unknown sets, beside `values`.
    depends_on: Sequence[str] | None = None  # For a proof: the statements that it uses,
    rules: Sequence[str] | None = None  # the basic rules in its own steps,
    specifications: Sequence[str] | None = None  # and the algorithms' specifications below it, at any depth.
    state: Mapping[str, object] | None = None  # The witness's state in which a lemma over `states` fails.
    expect: str | None = None  # What the claim's author expects of this very check.
    proof: str = field(default="", repr=False)  # The steps of a user's lemma.
    classes: int | None = None  # With any costs or probabilities: how many structures there are,
    decided: int | None = None  # how many of them were decided,
    left_open: Sequence[str] | None = None  # and those that were tried in vain.

    def __bool__(self) -> bool:
        return self.verdict in SUPPORTING

    def __str__(self) -> str:
        return f"{self.id}: {self.verdict}. {self.scope}"

    @property
    def unexpected(self) -> bool:
        """Whether this goes against the literature or, for a user's claim, against the user."""
        if self.standing == "false":
            witness_failed = self.method == "witness" and self.verdict != "refuted" and not self.limited
            return self.verdict == "proved" or witness_failed
        return bool(self) if self.expect == "false" else self.verdict == "refuted"

    @property
    def unsettled(self) -> bool:
        """Whether a limit was reached, a proof does not go through, or what was expected was not tested."""
        is_owed = self.expect is not None or self.method == "z3"
        is_unrefuted = self.verdict == "measured" and self.expect == "false"
        return self.limited or is_unrefuted or (self.verdict == "undecided" and is_owed)

    def to_dict(self) -> dict[str, object]:
        """The entry of `adaptgap check --json`. Keys that do not apply are left out."""
        data = {
            **vars(self),
            "proof": None,
            "witness": self._as_in_a_file(self.witness),
            "tightest": self._as_in_a_file(self.tightest),
            "ratio": None if self.ratio is None else text(self.ratio),
            "values": {name: text(value) for name, value in self.values.items()},
            "sets": {name: list(members) for name, members in self.sets.items()},
            "figures": [dict(row) for row in self.figures] or None,
        }
        return {key: value for key, value in data.items() if value or type(value) in (int, list)}

    def _as_in_a_file(self, x: Instance | None) -> object:
        """An instance that no file can hold must not cost the user the verdict."""
        try:
            return x and to_dict(x)
        except InputError as error:
            notice(f"The instance that goes with {quoted(self.id)} cannot be saved: {error.cause}.")
            return None


class Verdicts(list[Verdict]):
    """A list that is true only if it is not empty and every verdict in it is. So are its slices and sums."""

    def __bool__(self) -> bool:
        return len(self) > 0 and all(self)

    def __getitem__(self, place: SupportsIndex | slice) -> Any:
        return (
            Verdicts(super().__getitem__(place)) if isinstance(place, slice) else super().__getitem__(place)
        )

    def __add__(self, others: list[Verdict]) -> "Verdicts":  # type: ignore[override]
        return Verdicts([*self, *others])
