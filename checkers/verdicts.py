"""What a check established, and how."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from adaptgap.instances.files import to_dict
from adaptgap.runtime.numbers import text
from adaptgap.theory.model.instance import Instance

__all__ = ["Verdict"]

SUPPORTING = ("proved", "proved-bounded", "exhausted", "sampled")
VERDICTS = (*SUPPORTING, "measured", "refuted", "undecided")


@dataclass(frozen=True)
class Verdict:
    """The result of one method on one claim. `scope` says what was checked, and what is on trust.

    A verdict is true exactly when it supports the claim, so `assert all(check(...))` fails on a claim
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
    state: Mapping[str, Any] | None = None  # The witness's state in which a lemma over `states` fails.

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
        return self.verdict == "refuted"

    def to_dict(self) -> dict[str, Any]:
        """The entry of `adaptgap check --json`. Keys that do not apply are left out."""
        data = {
            **vars(self),
            "witness": self.witness and to_dict(self.witness),
            "tightest": self.tightest and to_dict(self.tightest),
            "ratio": None if self.ratio is None else text(self.ratio),
            "values": {name: text(value) for name, value in self.values.items()},
            "sets": {name: list(members) for name, members in self.sets.items()},
            "figures": [dict(row) for row in self.figures] or None,
        }
        return {key: value for key, value in data.items() if value or type(value) in (int, list)}
