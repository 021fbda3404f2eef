"""Whether the outcome of a Python claim turns on the rounding of a float.

An instance's numbers are Fractions, so floats come into a claim where they meet a Fraction: in a
conversion, a comparison or arithmetic. Methods of Fraction watch those places while a claim runs. If a
float came in, the claim is run again with each such float nudged by more than its rounding error, one
way and then the other. An outcome that changes was decided by rounding, whatever came in between: a
comparison of two floats, a cancellation, a ceiling or numpy. Floats that never meet a Fraction go unseen.

This is the only file that patches Python's own classes. It relies on how `fractions` is written, and
`tests/checkers/claims/test_floats.py` tries every way in, so that a new Python cannot change that unnoticed.
"""

import dis
import fractions
import inspect
import itertools
import math
import operator
import random
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from fractions import Fraction
from types import BuiltinFunctionType, CodeType, FrameType, ModuleType
from typing import Any, Self, TypeVar

from adaptgap.runtime.defined import Definition
from adaptgap.runtime.errors import InputError

Result = TypeVar("Result")

# The largest relative nudges: hundreds of roundings, and yet below a user's tolerance of 1e-12.
_NUDGE = Fraction(1, 2**42)
_SINGLE_PRECISION_NUDGE = Fraction(1, 2**16)
# Two nudges cancel by chance about once in 500 times, so there are two patterns, each run both ways.
_PATTERNS = (0, 1, -1, 2, -2)
_MOST_EXACT_POWER = 1000
_CALLERS = ("adaptgap.checkers.claims.claim", "adaptgap.checkers.inequality.user_quantities")
_LIBRARIES = {"math", "numpy"}
_ROUNDING = {"sqrt", "cbrt", "pow", "power", "exp", "log", "log2", "log10", "log1p", "e", "pi"}  # Of those.
_PLAIN_CALL = Definition.__call__.__code__


class RoundingError(InputError):
    """A claim's outcome on an instance turns on a float's rounding."""


class WatchedRun:
    """One run of a claim. Pattern 0 nudges nothing, and −k nudges each number the other way from k."""

    def __init__(self, pattern: int = 0) -> None:
        self.pattern = pattern
        self.met_a_float = False
        self.shares: dict[Fraction, Fraction] = {}

    def __enter__(self) -> Self:
        """Inside, `met_a_float` is set when a float of the user's meets a Fraction."""
        WATCHING.__enter__()
        self._token = _run.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _run.reset(self._token)
        WATCHING.__exit__()

    def nudged(self, value: Fraction, most: Fraction = _NUDGE) -> Fraction:
        """Equal numbers stay equal. Nudges are dealt in order of appearance, which opposite runs share."""
        if self.pattern and value not in self.shares:
            share = random.Random(f"{abs(self.pattern)} {len(self.shares)}").randint(-(2**16), 2**16)
            self.shares[value] = Fraction(share if self.pattern > 0 else -share, 2**16)
        return value * (1 + most * self.shares.get(value, 0))


class _Known(float):
    """The result of arithmetic on a Fraction and a float. It remembers its value before rounding."""

    value: Fraction


def nudged(work: Callable[[], Result], clear_caches: Callable[[], None]) -> list[Result]:
    """The results, under each pattern of nudges, of work that has met a float."""
    results = []
    cached = False
    for pattern in _PATTERNS:
        with _NUDGING, WatchedRun(pattern) as run:
            result = work()
            if not run.met_a_float:  # A cache answered, so no nudge took effect.
                cached = True
                clear_caches()
                result = work()
        if not run.met_a_float:
            cause = "it used a float once and then not again, so the effect of rounding cannot be tested"
            raise RoundingError(cause, "Use Fractions, or keep floats only in a functools.cache.")
        results.append(result)
    if cached:
        clear_caches()  # Or the next instance would get a nudged number, and seem to have met no float.
    return results


def are_spelt_in(parts: Sequence[object]) -> bool:
    """Whether these parts of a user's code hold a float that was rounded, or a way to round one."""
    codes = [part for part in parts if isinstance(part, CodeType)]
    names = {name for code in codes for name in code.co_names}
    for part in parts:  # A module or a function may have been imported under another name.
        if isinstance(part, ModuleType | BuiltinFunctionType) or type(part).__name__ == "ufunc":
            names |= {getattr(part, "__name__", ""), getattr(part, "__module__", type(part).__module__)}
    return (
        any(isinstance(n, float) and math.isfinite(n) and not _is_what_it_spells(n) for n in parts)
        or bool(names & _LIBRARIES and names & _ROUNDING)
        or any(map(_takes_a_root, codes))
    )


def _takes_a_root(code: CodeType) -> bool:
    """As in n ** (1 / r) or n ** 0.5."""
    steps = itertools.pairwise(dis.get_instructions(code))
    return any(b.argrepr == "**" and (a.argrepr == "/" or isinstance(a.argval, float)) for a, b in steps)


def _is_what_it_spells(number: float) -> bool:
    """True of 1.5 and 2.0, and not of 1.1."""
    return number.as_integer_ratio() == Fraction(f"{number:.12g}").as_integer_ratio()


def as_fraction(number: float) -> Fraction:
    """The value that this run gives to a finite float of the user's."""
    run = _run.get() or WatchedRun()
    run.met_a_float = True
    if isinstance(number, _Known):
        return number.value
    value = Fraction(*number.as_integer_ratio())
    if _is_what_it_spells(number):
        return value
    fits_single_precision = value.numerator.bit_length() <= 24
    return run.nudged(value, _SINGLE_PRECISION_NUDGE if fits_single_precision else _NUDGE)


def _as_float(value: Fraction, run: WatchedRun) -> float:
    run.met_a_float = True
    # Even an exact conversion is nudged, as the next step may round, like float(64) ** (1 / 3). But the
    # roots and logarithms of 1 are exact.
    if value != 1:
        value = run.nudged(value)
    return value.numerator / value.denominator


def _users_run() -> WatchedRun | None:
    """The run, if the claim's own code is at work. The floats that guide a solver decide nothing."""
    run = _run.get()
    frame: FrameType | None = sys._getframe()
    while run is not None and frame is not None:
        module = frame.f_globals.get("__name__", "")
        # A claim may call a decorated function of the user's, which is then its own code too.
        if module.startswith("adaptgap.") and module != __name__ and frame.f_code is not _PLAIN_CALL:
            return run if module in _CALLERS else None
        frame = frame.f_back
    return run


def _run_for(number: object) -> WatchedRun | None:
    """The run, if this is a finite float of the claim's."""
    return _users_run() if isinstance(number, float) and math.isfinite(number) else None


class _FloatTest(type):
    """Stands for the name `float` in the module `fractions`, which tests for a float only after all else.

    So it sees each float that reaches a Fraction, and exact arithmetic runs at full speed.
    """

    def __instancecheck__(cls, number: object) -> bool:
        run = _run_for(number)
        if run is not None:
            run.met_a_float = True
        return isinstance(number, float)

    def __call__(cls, number: Any) -> float:
        return float(number)


def _new(cls: type, numerator: Any = 0, denominator: Any = None, **options: Any) -> Any:
    if denominator is None and _run_for(numerator):
        numerator = as_fraction(numerator)
    return _ORIGINALS["__new__"](cls, numerator, denominator, **options)


def _from_float(cls: type, number: Any) -> Any:
    """Fraction compares itself with a float through this."""
    return as_fraction(number) if _run_for(number) else _ORIGINALS["from_float"].__func__(cls, number)


def _float(self: Fraction) -> float:
    """Fraction does arithmetic with a float through this, and so do `math` and numpy."""
    run = _users_run()
    return _ORIGINALS["__float__"](self) if run is None else _as_float(self, run)


def _equals(self: Fraction, other: Any) -> Any:
    """Every nudge breaks an equality. So that a near one shows as a change, it holds in pattern 0."""
    run = _run_for(other)
    if run is None or run.pattern:
        return _ORIGINALS["__eq__"](self, other)
    return abs(self - as_fraction(other)) <= _NUDGE * abs(self)


def _log2(number: Any) -> float:
    """The logarithm of a power of 2 is exact, so that ⌈log₂ Q⌉ is decided there."""
    run = _users_run() if isinstance(number, Fraction) else None
    if run is None or number.numerator.bit_count() != 1 or number.denominator.bit_count() != 1 or number < 0:
        return float(_ORIGINALS["log2"](number))
    run.met_a_float = True
    return float(number.numerator.bit_length() - number.denominator.bit_length())


def _mixed(name: str, reflected: bool) -> Callable[[Fraction, Any], Any]:
    """An operator that keeps the exact value, so that `opt1 <= 1.5 * opt` is decided even at a tie."""
    plain = getattr(Fraction, f"__{'r' * reflected}{name}__")

    def method(self: Fraction, other: Any) -> Any:
        run = _run_for(other)
        if run is None:
            return plain(self, other)
        operands = (as_fraction(other), self) if reflected else (self, as_fraction(other))
        value = getattr(operator, name)(*operands)
        result = _Known(_as_float(value, run))
        result.value = value
        return result

    return method


def _power(self: Fraction, base: object) -> object:
    """Fraction raises a float to a whole power with no test and no conversion."""
    run = _run_for(base)
    if run is not None and base and self.denominator == 1 and abs(self) <= _MOST_EXACT_POWER:
        return _exact_power(self, base)
    return _ORIGINALS["__rpow__"](self, base) if run is None else operator.pow(base, float(self))


class _Patches:
    """Fraction has these methods only inside `with`. Outside a run, they act as its own do."""

    def __init__(self, methods: Mapping[str, object]) -> None:
        self.methods = methods
        self.users = 0  # On all threads.

    def __enter__(self) -> None:
        with _lock:
            self.users += 1
            if self.users == 1:
                self._install(self.methods)

    def __exit__(self, *_: object) -> None:
        with _lock:
            self.users -= 1
            if not self.users:
                self._install(_ORIGINALS)

    def _install(self, methods: Mapping[str, object]) -> None:
        for name in self.methods:
            setattr(_OWNERS.get(name, Fraction), name, methods[name])


_exact_power = _mixed("pow", reflected=True)
# Put this around many runs, which then need not change Fraction each time.
WATCHING = _Patches({"float": _FloatTest("float", (), {}), "__float__": _float, "__rpow__": _power})
_NUDGING = _Patches(
    {
        "__new__": staticmethod(_new),
        "from_float": classmethod(_from_float),
        "__eq__": _equals,
        "log2": _log2,
        **{f"__{name}__": _mixed(name, reflected=False) for name in ("add", "sub", "mul", "truediv")},
        **{f"__r{name}__": _mixed(name, reflected=True) for name in ("add", "sub", "mul", "truediv")},
    }
)
_OWNERS = {"float": fractions, "log2": math}  # Every other name is a method of Fraction.
_ORIGINALS: dict[str, Any] = {"float": float} | {
    name: inspect.getattr_static(_OWNERS.get(name, Fraction), name)
    for name in {*WATCHING.methods, *_NUDGING.methods} - {"float"}
}
_run: ContextVar[WatchedRun | None] = ContextVar("run", default=None)
_lock = threading.Lock()
