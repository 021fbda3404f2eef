"""The tables as an engine."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from adaptgap.runtime.background import in_background, new_signals
from adaptgap.runtime.lazy import lazy
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Round
from adaptgap.theory.solvers.arrays import array_form, array_obstacle
from adaptgap.theory.solvers.engine import Bounds, Engine, Question, Rule, estimated_covers, has_first_policy

if TYPE_CHECKING:
    from adaptgap.theory.solvers.tables import batch, exact_pass, exact_stopping
else:
    exact_pass = lazy("adaptgap.theory.solvers.tables.exact_pass")
    batch = lazy("adaptgap.theory.solvers.tables.batch")
    exact_stopping = lazy("adaptgap.theory.solvers.tables.exact_stopping")

# CPU seconds, measured on random instances by `benchmarks/choice.py`.
SETTING_UP = 1e-3  # The thread, the arrays and the exact pass.
PER_COVER = 2e-8  # For each outcome of each item.
PER_SUBSET = 3e-9  # Likewise. The covers together have a few states for each subset of the items.
# By model: each round after the first costs about this many times OPT.
ROUND_FACTOR = {"threshold": 2, "stopping": 3, "batch": 8}
THIRD_BATCH = 1.2  # To the power of the items: how much more three or more batches take.
LONG = 0.05  # The work for OPT, from which on a limit may well end the work for some rounds.


class Tables(Engine):
    name = "kernel"
    loading = 1.0
    ties_in_order = staticmethod(has_first_policy)

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        return "it takes only batches that never fail" if question.failure else array_obstacle(x)

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        form = array_form(x)
        # Once used, an item with one outcome is useless under coverage, so OPT needs no bit for it.
        bits = sum(len(item) > 1 or form.adds or question.rounds is not None for item in form.outcomes)
        opt = form.first[-1] * (PER_COVER * estimated_covers(x) + PER_SUBSET * 2**bits)
        later = (question.rounds or 1) - 1
        if question.model == "batch" and later > 1:
            opt *= THIRD_BATCH**bits
        return SETTING_UP + opt * (1 + ROUND_FACTOR[question.model] * later)

    def __init__(self, x: Instance) -> None:
        self.form = array_form(x)
        self.passes: dict[str, Any] = {}  # The exact pass of each model. They share the threshold's floats.
        self.known: dict[Question, Fraction] = {}
        self.is_long = Tables.work(x, Question()) > LONG

    def cost(self, question: Question) -> Fraction:
        if self.is_long and (question.rounds or 1) > 1:  # These take far less, and are the bounds at a limit.
            self.cost(Question())
            self.cost(question._replace(rounds=1))
        # The tables are put back only on success, so that half filled ones are never read.
        passes, self.passes = self.passes, {}
        signals = passes["threshold"].floats.g.signals if passes else new_signals()

        def work() -> Fraction:
            if not passes:
                passes["threshold"] = exact_pass.ExactPass(self.form, signals)
            exact = passes["threshold"]
            if question.model not in passes:
                kind = batch.ExactBatches if question.model == "batch" else exact_stopping.ExactStopping
                passes[question.model] = kind(exact)
            U = exact.covers[0].useful
            r = question.rounds
            return exact.fraction(exact.opt(0, U) if r is None else passes[question.model].opt_r(0, U, r))

        label = f"OPT_{question.rounds}" if question.rounds else "OPT"
        self.known[question] = in_background(work, signals, label)
        self.passes = passes
        return self.known[question]

    def plan(self, question: Question) -> Rule:
        exact = self.passes[question.model]  # The rule keeps it, even if a later question is interrupted.
        if question.rounds is None:
            return lambda position: Round((exact.first_item(*exact.locate(position.state)),))
        return lambda position: exact.plan(position.state, question.rounds_left(position))

    def bounds(self, question: Question) -> Bounds | None:
        if question.failure or Question() not in self.known:
            return None
        everything = Fraction(sum(self.form.costs), self.form.cost_unit)
        return Bounds(self.known[Question()], self.known.get(question._replace(rounds=1), everything))
