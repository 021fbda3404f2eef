"""Claims about one instance at a time: an inequality, or a Python function."""

import hashlib
import inspect
import math
import numbers
import os
import pickle
from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from adaptgap.checkers import floats, inequality
from adaptgap.checkers.claims import failing_states
from adaptgap.checkers.inequality import bounding
from adaptgap.checkers.inequality.reals import TooHard, Undefined
from adaptgap.checkers.sketch import sketch
from adaptgap.runtime import defined, premises, user_code
from adaptgap.runtime.errors import STOPS, InputError, LimitReached, quoted, shown, suggestion
from adaptgap.runtime.limits import budget, checkpoint
from adaptgap.runtime.numbers import decimal, exact, with_decimal
from adaptgap.runtime.premises import assume
from adaptgap.theory.model.instance import Instance

__all__ = ["Claim", "Judgement", "assume", "claim"]

_FLOATS = "it used floats, and nudging them did not change the outcome"


class Judgement(NamedTuple):
    """A claim on one instance. `holds` is None if the premise fails, or if it could not be decided."""

    premise: bool
    holds: bool | None
    ratio: Fraction | None = None  # Left over right, as written; a rational lower bound if irrational.
    tightness: Fraction | None = None  # Larger is nearer to false, and 1 is a tie. For `<=`, the ratio.
    note: str = ""  # Words that a sweep counts, such as why the premise failed.
    detail: str = ""  # The values on this instance, where the claim does not hold.
    rounded: bool = False  # Whether `ratio` is only a lower bound.
    state: dict[str, Any] | None = None  # The state that a confirmed lemma fails in, as JSON.


def at_most(left: Fraction | int, right: Fraction | int, note: str = "", where: str = "") -> Judgement:
    """The judgement of left ≤ right.

    >>> at_most(3, 2).detail
    '3 is more than 2'
    """
    left, right = Fraction(left), Fraction(right)
    detail = "" if left <= right else f"{where}{with_decimal(left)} is more than {with_decimal(right)}"
    ratio = left / right if right else None
    return Judgement(True, left <= right, ratio, inequality.tightness(left, right, "<="), note, detail)


class Claim:
    """A statement about every instance. Make one with `@claim`."""

    id: str
    text: str
    exact = True  # Whether adaptgap can vouch that no float has a part in it.

    def judge(self, x: Instance) -> Judgement:
        raise NotImplementedError

    def confirm(self, x: Instance) -> Judgement:
        """Judge a witness again, on a copy that is validated anew and shares no solver's table."""
        return self.judge(x.replace())

    def fingerprint(self) -> str:
        """Text that changes when the claim does, so that saved progress is never mistaken for it."""
        return self.text

    def __call__(self, x: Instance) -> bool:
        """Whether the claim is true of x. Under Hypothesis, an x that fails the premise is rejected."""
        judgement = self.judge(x)
        if not judgement.premise:
            premises.reject_example()
        elif judgement.holds is None:
            raise LimitReached(f"{self.id} could not be decided: {judgement.note}")
        return judgement.holds is not False

    def __repr__(self) -> str:
        return f"<Claim {self.id}>"


class InequalityClaim(Claim):
    def __init__(self, text: str) -> None:
        self.inequality = inequality.parse(text)
        self.id = self.text = self.inequality.text

    def judge(self, x: Instance) -> Judgement:
        return self._judge(x, confirm=False)

    def confirm(self, x: Instance) -> Judgement:
        return self._judge(x.replace(), confirm=True)

    def fingerprint(self) -> str:
        own = [q.argument for q in self.inequality.quantities if isinstance(q.argument, defined.Definition)]
        return f"{self.text} {defined.fingerprint(*own)}" if own else self.text

    def _judge(self, x: Instance, confirm: bool) -> Judgement:
        with suppress(TooHard, Undefined):  # The exact values then meet the same fault, and report it.
            if bounding.is_slow(self.inequality, x):
                judgement = _from_bounds(bounding.by_bounds(self.inequality, x, confirm))
                if judgement.holds is not None or bounding.cannot_be_solved(x):
                    return judgement
        return self.judge_values(lambda quantity: quantity.value(x, confirm=confirm))

    def judge_values(self, value_of: Callable[[inequality.Quantity], Fraction]) -> Judgement:
        try:
            values = {quantity: value_of(quantity) for quantity in self.inequality.quantities}
            holds, ratio, tightness, rounded = self.inequality.decide(values)
        except Undefined as error:
            return Judgement(False, None, note=str(error))
        except TooHard as error:
            return Judgement(True, None, note=str(error))
        detail = "" if holds else ", ".join(f"{q} = {with_decimal(value)}" for q, value in values.items())
        return Judgement(True, holds, ratio, tightness, detail=detail, rounded=rounded)


def _from_bounds(decision: bounding.Decision) -> Judgement:
    holds, ratio, values = decision
    if holds is None:
        return Judgement(True, None, note=f"the optimum is out of reach, and bounds leave it open: {values}")
    if holds:
        return Judgement(True, True, note="exact bounds decided it, with no optimum solved")
    detail = f"{values}. Exact bounds decide it, so the ratio is only a lower bound"
    return Judgement(True, False, ratio, ratio, detail=detail, rounded=True)


class FunctionClaim(Claim):
    def __init__(self, function: Callable[[Instance], Any], modules: user_code.Modules | None = None) -> None:
        self.function = function
        self.modules = modules  # None if it imports from this process, as any function does.
        self.id = getattr(function, "__name__", "claim")
        inner = inspect.unwrap(getattr(function, "func", function))
        self.text = " ".join((function.__doc__ or "").split()) if inspect.isfunction(function) else ""
        self.file = inner.__code__.co_filename if inspect.isfunction(inner) else ""
        self.exact = str(getattr(inner, "__module__", "")).startswith("adaptgap.checkers.catalogue")

    def judge(self, x: Instance) -> Judgement:
        if self.exact:
            return self._once(x)
        if self.modules is not None:
            self.modules.activate()
        before = _mutable_parts(x)
        first, *others = floats.runs(partial(self._once, x), partial(user_code.clear_caches, self.function))
        if before != _mutable_parts(x):
            raise self._error("it changed its instance", "Make a changed copy with x.replace(...).")
        if not others:
            return first
        if any((other.premise, other.holds) != (first.premise, first.holds) for other in others):
            cause = f"its outcome turns on the rounding of a float, on {sketch(x)}"
            remedy = (
                'Use exact numbers: Fraction(4, 3) for 4 / 3, Fraction("1.1") for 1.1, and no float(). '
                'For roots and logarithms, give an inequality like "greedy <= (1 + ln(Q)) * opt".'
            )
            raise floats.RoundingError(cause, remedy, f"claim {quoted(self.id)}", self.file)
        lowest = min(first, *others, key=lambda judgement: judgement.ratio or 0)
        rounded = any(other.ratio != first.ratio for other in others)
        detail = f"left over right is about {decimal(lowest.ratio)}; " if lowest.ratio else ""
        detail = detail + _FLOATS if first.holds is False else ""
        note = first.note or (_FLOATS if first.premise else "")
        return lowest._replace(note=note, detail=detail, rounded=rounded)

    def confirm(self, x: Instance) -> Judgement:
        copy = x.replace()

        def afresh() -> Judgement:
            user_code.clear_caches(self.function)  # A cache would take the copy for x.
            return self.judge(copy)

        judgement = afresh()
        if judgement.holds is not False:
            return judgement
        some = failing_states.failing_states(copy, lambda: afresh().holds is False)
        if not some:
            return judgement
        detail = "; ".join(filter(None, [judgement.detail, failing_states.in_text(some)]))
        return judgement._replace(detail=detail, state=failing_states.to_dict(some[-1]))

    def _once(self, x: Instance) -> Judgement:
        refusals = budget().refusals
        earlier = len(refusals)
        try:
            with premises.collected() as unmet:
                answer = self.function(x)
        except STOPS:
            raise
        except (Exception, SystemExit) as error:
            remedy = "Return False where the claim fails, and rule instances out with ag.assume."
            place = f"claim {quoted(self.id)}"
            raise user_code.failure(error, self.file, place, f" on {sketch(x)}", remedy) from error
        # Neither a limit nor a failed premise is undone by the claim catching its exception.
        checkpoint()
        if len(refusals) > earlier:
            raise LimitReached(refusals[-1])
        return Judgement(False, None, note=unmet[0]) if unmet else self.read(answer)

    def read(self, answer: object) -> Judgement:
        """The judgement that the function's answer stands for. Mere truthiness is no answer."""
        if isinstance(answer, Judgement):
            return answer
        # numpy and sympy have truth values of their own.
        if type(answer).__name__ in ("bool", "bool_", "BooleanTrue", "BooleanFalse"):
            return Judgement(True, bool(answer))
        if isinstance(answer, tuple) and len(answer) == 2 and all(map(_is_number, answer)):
            return at_most(_side(answer[0]), _side(answer[1]))
        remedy = "Return True or False, or a pair of finite numbers (left, right) for left <= right."
        raise self._error(f"it returned {shown(answer)}", remedy)

    def _error(self, cause: str, remedy: str) -> InputError:
        return user_code.CodeError(cause, remedy, f"claim {quoted(self.id)}", self.file)

    def _modules(self) -> user_code.Modules:
        return self.modules or user_code.modules_of(self.function)

    def fingerprint(self) -> str:
        own = user_code.fingerprint(self.function, self._modules())
        named = "" if self.exact else defined.fingerprint()  # It may name any definition, as text.
        return f"{self.id} {hashlib.sha256((own + named).encode()).hexdigest() if named else own}"

    def __reduce__(self) -> tuple[Any, ...]:
        if self.exact:  # Every worker has the catalogue.
            return FunctionClaim, (self.function,)
        return _unpickled, (user_code.dumps((self.function, self._modules())),)


def claim(function: Callable[[Instance], Any]) -> Claim:
    """Make a claim of a function of an instance, for `check`, `hunt` and tests.

    The function returns True or False, or a pair of numbers (left, right) that stands for left <= right.
    A pair also gives a hunt a ratio to climb. State premises with `assume`. A function that uses floats
    is run six times on each instance, and it is an InputError if their rounding decides the outcome.

    >>> claim(lambda x: (x.Q, 3))(ag.families.example_4_1(3))
    True
    """
    made = as_claim(function)
    defined.announce(made)
    return made


def as_claim(given: str | Callable[[Instance], Any] | Claim) -> Claim:
    if isinstance(given, Claim):
        return given
    if isinstance(given, str):
        return InequalityClaim(given)
    if not callable(given):
        raise InputError(f"{quoted(given)} is not a claim", "Give an inequality or a function.")
    return FunctionClaim(given)


def claims_from(given: Any) -> list[Claim]:
    """The claims that an inequality, a function, `FILE.py` or `FILE.py:NAME` stands for.

    >>> claims_from("opt <= opt(1)")
    [<Claim opt <= opt(1)>]
    """
    if not isinstance(given, str | os.PathLike):
        return [as_claim(given)]
    file, name = _file_and_name(given)
    return claims_in(file, name) if file else claims_named(str(given)) or [as_claim(str(given))]


def claims_named(name: str) -> list[Claim]:
    """Those of that name in the files that this command has loaded."""
    made = [each for file in defined.loaded_files() for each in file.made]
    return [each for each in made if isinstance(each, Claim) and each.id == name]


def load_files(claims: Iterable[Any]) -> None:
    """Run the files among these claims, so that every other argument can name what they define."""
    for given in claims:
        if isinstance(given, list | tuple):
            load_files(given)
        elif isinstance(given, str | os.PathLike) and _file_and_name(given)[0]:
            defined.load(_file_and_name(given)[0])


def _file_and_name(given: str | os.PathLike[str]) -> tuple[str, str | None]:
    """The parts of FILE.py:NAME. The file is empty if this names none."""
    text = os.fspath(given)
    file, _, name = text.rpartition(":")
    if file.lower().endswith(".py"):
        return file, name
    return text if text.lower().endswith(".py") or isinstance(given, os.PathLike) else "", None


def claims_in(path: str | os.PathLike[str], name: str | None = None) -> list[Claim]:
    """Run a Python file and collect its claims, or those of one name."""
    file = os.fspath(path)
    names, modules, made = defined.load(file)
    # A claim counts even if it was made in a loop, or if a later one took its name.
    own = [each for each in made if isinstance(each, FunctionClaim) and each.file == names["__file__"]]
    named = {key: value for key, value in names.items() if isinstance(value, Claim)}
    found = list(dict.fromkeys([*own, *named.values()]))
    for each in found:
        if isinstance(each, FunctionClaim):
            each.modules = modules
    if not found:
        remedy = "Put @ag.claim above a function of an instance."
        raise InputError("the file has no claims", remedy, file=file)
    chosen = [each for each in found if name in (None, each.id) or named.get(name or "") is each]
    if not chosen:
        remedy = suggestion(name, [each.id for each in found])
        raise InputError(f"it has no claim {quoted(name)}", remedy, file=file)
    return chosen


def _unpickled(data: bytes) -> Claim:
    return FunctionClaim(*pickle.loads(data))


def _is_number(value: Any) -> bool:
    if isinstance(value, numbers.Rational):
        return not isinstance(value, bool)
    return isinstance(value, numbers.Real) and math.isfinite(value)


def _side(value: Any) -> Fraction:
    if isinstance(value, numbers.Rational):
        return exact(value)
    return floats.as_fraction(value if isinstance(value, float) else float(value))


def _mutable_parts(x: Instance) -> list[dict[Any, Any]]:
    """Copies of the instance's dictionaries that are not empty. All else in it is frozen."""
    parts: list[Any] = [outcome.adds for item in x.items for outcome in item.outcomes]
    parts += [x.bits] if x.bits is not None else [scenario.outcomes for scenario in x.scenarios or ()]
    parts += [getattr(x.utility, name, None) for name in ("weights", "demands", "values")]
    return [dict(part) for part in filter(None, parts)]
