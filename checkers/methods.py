"""What every way of checking a statement has in common."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from adaptgap.checkers.verdicts import Verdict


class Method:
    """Work that splits into parts, in the same way wherever it runs, and a verdict from their results."""

    name = ""
    takes_instances = False  # Whether the instances that a user names can take the place of its own.
    in_process = False  # Whether it can be neither sent to a worker nor saved.

    def parts(self) -> Iterable[object]:
        return [None]

    def run(self, part: Any) -> Any:
        """Do one part. The result is plain JSON, so that it can be saved and sent."""
        raise NotImplementedError

    def settles(self, result: Any) -> bool:
        """Whether this result refutes the statement, so that the later parts need not run."""
        return False

    def conclude(self, id: str, results: Sequence[Any], complete: bool) -> Verdict:
        """The verdict from the results in order. They are not `complete` if a limit came first."""
        raise NotImplementedError

    def fingerprint(self) -> object:
        """Plain JSON that tells this work from other work on the same statement."""
        return self.name


class Statement(NamedTuple):
    """One entry of the catalogue. Each method gives one verdict, which is computed and never declared."""

    id: str
    text: str
    source: str
    methods: Sequence[Method]
    standing: str | None = "true"  # In the literature: "true", "false" or "open". None for a user's claim.
    reconstructed: bool = False  # Whether the statement or its constants are ours, and not the source's.
    expect: str | None = None  # For a user's claim, what they expect.


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
