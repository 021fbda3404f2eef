"""A claim about every instance, and the call of a user's function."""

import functools
import hashlib
import inspect
import pickle
import re
from collections.abc import Callable, Iterable
from types import CodeType
from typing import Protocol, TypeAlias, runtime_checkable

from adaptgap.checkers import floats
from adaptgap.checkers.claims import failing_states
from adaptgap.checkers.claims.bounding import of_inequality
from adaptgap.checkers.claims.judgements import Judgement, of_answer, of_case
from adaptgap.checkers.inequality import Inequality, parse
from adaptgap.checkers.inequality.user_quantities import UserQuantity
from adaptgap.checkers.sketch import sketch
from adaptgap.runtime import defined, premises, user_code
from adaptgap.runtime.errors import STOPS, InputError, LimitReached, quoted, shown
from adaptgap.runtime.limits import budget, checkpoint
from adaptgap.runtime.numbers import decimal
from adaptgap.theory.algorithms.user_algorithm import UserAlgorithm
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.utility import Totals

Test = Callable[..., object]  # Of an instance, or of one of some `Cases`.
Note = Callable[[Instance, Judgement], str]
ClaimLike: TypeAlias = "str | Test | Provable | Claim"


_DERIVED = ("definitions", "_spells_floats")
_NUDGED = "floats met exact numbers, and nudging them there did not change the outcome"
_UNWATCHED = "the rounding of any float that met no Fraction was not tested"
_ANSWERS = (
    "Return True or False, or a pair of finite numbers (left, right) for left <= right. "
    "Those of sympy may have roots, powers, logarithms, E and pi in them, but no Float."
)
_CASE_ANSWERS = "Return the instance of the case and the answer on it, or with `measures` a dict of figures."
_EXACT_NUMBERS = (
    'Use exact numbers: Fraction(4, 3) for 4 / 3, Fraction("1.1") for 1.1, and no float(). '
    "For roots and logarithms, return a pair (left, right) with sympy.root(x.Q, 3) or sympy.log(x.Q) in it."
)


@runtime_checkable
class Provable(Protocol):
    """A lemma with its proof, from `symbolic`."""

    @property
    def id(self) -> str: ...
    @property
    def text(self) -> str: ...
    @property
    def argue(self) -> Callable[..., object]: ...


class Claim:
    """An inequality or a function that is to hold on every instance, or a lemma. Make it with `claim`."""

    id: str
    text: str
    inequality: Inequality | None = None
    function: Test | None = None
    lemma: Provable | None = None
    premises: tuple["Claim", ...] = ()  # An instance on which one of these fails is passed over.
    exact = True  # Whether adaptgap can vouch that no float has a part in it.
    file = ""  # Where the function was written.
    draft = ""  # The file that was being run when `claim` made it.
    modules: user_code.Modules | None = None  # None if it imports from this process, as any function does.

    # What `claim` was told.
    on: tuple[object, ...] = ()
    expect: str | None = None
    statement = source = what = ""
    note: Note | None = None
    measures = ours = False

    def __init__(self, test: str | Test | Provable | None = None, given: Iterable[ClaimLike] = ()) -> None:
        """With no test, a subclass must have its own `judge`."""
        self.premises = tuple(map(as_claim, given))
        if isinstance(test, str):
            self.inequality = parse(test)
            self.id = self.text = self.inequality.text
        elif isinstance(test, Provable):
            self.lemma = test
            self.id = test.id
            self.text = test.text
            self.file = _file_of(test.argue)
        elif test is not None:
            self.function = test
            self.id = getattr(test, "__name__", "claim")
            self.text = " ".join((test.__doc__ or "").split()) if inspect.isfunction(test) else ""
            self.file = _file_of(test)
            self.exact = is_built_in(test)

    def judge(self, x: Instance) -> Judgement:
        return self._judge(x, confirm=False)

    def confirm(self, x: Instance) -> Judgement:
        """Judge a witness again, on a copy that is validated anew and has none of its tables."""
        fresh = x.replace() if isinstance(x, Instance) else x  # Or it is one of some `Cases`.
        if self.inequality is not None:
            return self._judge(fresh, confirm=True)

        def afresh() -> Judgement:
            self._clear_caches()  # A cache would take the copy for x.
            return self.judge(fresh)

        return failing_states.located(fresh, afresh)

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

    def _judge(self, x: Instance, confirm: bool) -> Judgement:
        for premise in self.premises:
            found = premise.judge(x)
            if not found.holds:
                is_open = found.premise and found.holds is None
                return Judgement(is_open, None, note=found.note or f"the premise {quoted(premise.id)} fails")
        if self.inequality is not None:
            judgement = of_inequality(self.inequality, x, confirm)
        else:
            judgement = self._call(x) if self.exact else self._call_guarded(x)
        try:
            judgement = judgement if self.note is None else judgement._replace(note=self.note(x, judgement))
        except STOPS:
            raise
        except Exception as error:
            raise user_code.failure(error, self.draft, self.place, f" on {sketch(x)}") from error
        return _remarked(judgement, _UNWATCHED) if self._spells_floats else judgement

    def _call(self, x: Instance) -> Judgement:
        if self.function is None:
            raise InputError("a lemma is not about one instance", "Give it to `check`.", self.place)
        refusals = budget().refusals
        earlier = len(refusals)
        try:
            with premises.collected() as unmet:
                answer = self.function(x)
        except STOPS:
            raise
        except (Exception, SystemExit) as error:
            remedy = "Return False where the claim fails, and rule instances out with ag.assume."
            raise user_code.failure(error, self.file, self.place, f" on {sketch(x)}", remedy) from error
        # Neither a limit nor a failed premise is undone by the claim catching its exception.
        checkpoint()
        if len(refusals) > earlier:
            raise LimitReached(refusals[-1])
        if unmet:
            return Judgement(False, None, note=unmet[0])
        judgement = of_answer(answer) if isinstance(x, Instance) else of_case(answer, self.measures)
        if judgement is None:
            remedy = _ANSWERS if isinstance(x, Instance) else _CASE_ANSWERS
            raise user_code.CodeError(f"it returned {shown(answer)}", remedy, self.place, self.file)
        return judgement

    def _call_guarded(self, x: Instance) -> Judgement:
        """A user's function may not change its instance, nor leave its outcome to a float's rounding."""
        if self.modules is not None:
            self.modules.activate()
        before = _mutable_parts(x)
        with floats.WatchedRun() as run:
            judgement = self._call(x)
        if before != _mutable_parts(x):
            remedy = "Make a changed copy with x.replace(...)."
            raise user_code.CodeError("it changed its instance", remedy, self.place, self.file)
        return self._with_floats_nudged(x) if run.met_a_float else judgement

    def _with_floats_nudged(self, x: Instance) -> Judgement:
        runs = floats.nudged(lambda: self._call(x), self._clear_caches)
        if len({(run.premise, run.holds) for run in runs}) > 1:
            cause = f"its outcome turns on the rounding of a float, on {sketch(x)}"
            raise floats.RoundingError(cause, _EXACT_NUMBERS, self.place, self.file)
        lowest = min(runs, key=lambda run: run.ratio or 0)
        detail = f"left over right is about {decimal(lowest.ratio)}" if lowest.ratio else ""
        rounded = lowest.rounded or len({run.ratio for run in runs}) > 1
        return _remarked(lowest._replace(detail="" if lowest.holds else detail, rounded=rounded), _NUDGED)

    def _clear_caches(self) -> None:
        if self.function is not None:
            user_code.clear_caches(self.function)

    @property
    def place(self) -> str:
        return f"claim {quoted(self.id)}"

    @functools.cached_property
    def _spells_floats(self) -> bool:
        quantities = [each for each in self.definitions if isinstance(each, UserQuantity)]
        in_a_premise = any(premise._spells_floats for premise in self.premises)
        return in_a_premise or floats.are_spelt_in(_parts_of([self.function, *quantities]))

    @functools.cached_property
    def definitions(self) -> list[defined.Definition]:
        """The user's algorithms and quantities that it names. These may depend on the order of the items."""
        if self.inequality is not None:
            named = [quantity.argument for quantity in self.inequality.quantities]
        else:
            named = [] if self.exact else _parts_of(self.function)
        found = [defined.find(kind, each) for each in named for kind in (UserAlgorithm, UserQuantity)]
        return [*filter(None, found), *(each for premise in self.premises for each in premise.definitions)]

    @property
    def sees_names(self) -> bool:
        """Whether renaming the items or the elements of an instance could change the judgement."""
        return self.inequality is None or bool(self.definitions) or not all(p.exact for p in self.premises)

    def fingerprint(self) -> str:
        """Text that changes when the claim does, so that saved progress is never mistaken for it."""
        words = self.text
        if self.function is not None:
            own = user_code.fingerprint(self.function, self.modules or user_code.modules_of(self.function))
            named = "" if self.exact else defined.fingerprint()  # It may name any definition, as text.
            words = f"{self.id} {hashlib.sha256((own + named).encode()).hexdigest() if named else own}"
        elif self.definitions:
            words = f"{self.text} {defined.fingerprint(*self.definitions)}"
        # The catalogue's premises go with its ids.
        given = [each.fingerprint() for each in self.premises if each.inequality or not each.exact]
        return " given ".join([words, *given])

    def __copy__(self) -> "Claim":
        """The copy may get more premises, so it has nothing that was worked out from these."""
        twin = object.__new__(type(self))
        vars(twin).update({name: value for name, value in vars(self).items() if name not in _DERIVED})
        return twin

    def __getstate__(self) -> dict[str, object]:
        """A user's function travels by value. Every worker has the catalogue's."""
        state = {name: value for name, value in vars(self).items() if name not in ("definitions", "on")}
        if self.function is not None and not self.exact:
            modules = self.modules or user_code.modules_of(self.function)
            state |= {"function": user_code.dumps((self.function, modules)), "modules": None}
        return state

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        if isinstance(pickled := state.get("function"), bytes):
            self.function, self.modules = pickle.loads(pickled)


def as_claim(given: ClaimLike) -> Claim:
    if isinstance(given, Claim):
        return given
    if not isinstance(given, str | Provable) and not callable(given):
        raise InputError(f"{quoted(given)} is not a claim", "Give an inequality or a function.")
    return Claim(given)


def is_built_in(function: Callable[..., object]) -> bool:
    return str(getattr(_unwrapped(function), "__module__", "")).startswith("adaptgap.checkers.catalogue")


def _unwrapped(function: Callable[..., object]) -> Callable[..., object]:
    return inspect.unwrap(getattr(function, "func", function))


def _file_of(function: Callable[..., object]) -> str:
    inner = _unwrapped(function)
    return inner.__code__.co_filename if inspect.isfunction(inner) else ""


def _remarked(judgement: Judgement, words: str) -> Judgement:
    if not judgement.premise:
        return judgement
    if judgement.holds is False:
        return judgement._replace(detail="; ".join(filter(None, [judgement.detail, words])))
    return judgement._replace(note="; ".join(filter(None, [judgement.note, words])))


def _parts_of(code: object) -> list[object]:
    """All that a user's code can reach, with its constants and the words in its texts."""
    parts = user_code.reachable(code)
    for part in parts:  # The list grows meanwhile.
        if isinstance(part, CodeType):
            parts += part.co_consts
        elif isinstance(part, Claim) and part.inequality is not None:
            parts += part.definitions
    return parts + [word for part in parts if isinstance(part, str) for word in re.findall(r"\w+", part)]


def _mutable_parts(x: Instance) -> list[object]:
    """Copies of the instance's dictionaries that count. All else in it is frozen."""
    if not isinstance(x, Instance):
        return []
    parts: list[object] = []
    if isinstance(x.utility, Totals):
        parts += [dict(outcome.adds) for item in x.items for outcome in item.outcomes]
    if not x.independent:
        parts += [dict(x.bits)] if x.bits else [dict(scenario.outcomes) for scenario in x.scenarios or ()]
    for name in ("weights", "demands", "values"):
        if part := getattr(x.utility, name, None):
            parts.append(dict(part))
    return parts
