"""`assume`, by which a user's claim or space passes over an instance."""

import sys
from contextvars import ContextVar

from adaptgap.runtime.errors import InputError

_unmet: ContextVar[list[str] | None] = ContextVar("unmet", default=None)  # Of the function that is running.


class _Unmet(BaseException):
    """A premise failed. It is no Exception, so that the user's own `except Exception` lets it pass."""


def assume(premise: object, otherwise: str = "") -> None:
    """Inside a claim, a space or a Hypothesis test: pass over this instance unless the premise holds.

    `otherwise` says what such an instance is like, as in "the items are correlated". Sweeps count these.

    >>> ag.check(lambda x: assume(x.Q > 9), on="example-4.1:n=3")[0].verdict
    'undecided'
    """
    if not premise:
        unmet = _unmet.get()
        if unmet is not None:
            unmet.append(str(otherwise))
            raise _Unmet
        reject_example()
        raise InputError("a premise failed outside any claim", "Put @ag.claim above the function.")


class collected:
    """A premise that fails inside ends the block. The list gets its words, even if the user catches that."""

    def __enter__(self) -> list[str]:
        unmet: list[str] = []
        self.token = _unmet.set(unmet)
        return unmet

    def __exit__(self, kind: object, *_: object) -> bool:
        _unmet.reset(self.token)
        return kind is _Unmet


def reject_example() -> None:
    hypothesis = sys.modules.get("hypothesis")
    if hypothesis and _unmet.get() is None and hypothesis.currently_in_test_context():
        hypothesis.reject()
