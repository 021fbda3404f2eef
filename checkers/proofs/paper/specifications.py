"""What the algorithms do, as formulas. The proofs know nothing else of them.

None of these says that an algorithm does well. `catalogue/specifications.py` evaluates each on the real code.
Each is taken for all values of its variables, so it must be possible even for absurd ones. That is why the
choice of the best item is specified only where no cost is negative.
"""

from adaptgap.checkers.proofs.cover import *
from adaptgap.checkers.proofs.symbolic import *

Ψ = variable("Ψ", "integer", meaning="how many samples Select draws")
Λ = variable("Λ", "integer", meaning="how often a phase calls Select")
Γ = variable("Γ", "integer", meaning="how many phases Reduce has")
r = variable("r", "integer", meaning="the number of rounds")
ρ = variable("ρ", "real", meaning="the r-th root of the whole instance's goal")
τ = variable("τ", "real", meaning="the deficit below which the round ends")
o = variable("o", "object")  # An ordering of items, with the places where Reduce's phases end.
pair = variable("h", "set -> set -> real")

# non-adapt-greedy.
picks = declare("picks", "integer", [], INSTANCE, meaning="how many items non-adapt-greedy picks")
pick = declare("j", "item", [k], INSTANCE, meaning="its pick number k, counted from 0")
picked = declare("A", "set", [k], INSTANCE, meaning="the set of its first k picks")
greedy = define("greedy", [], picked(picks()))
_GREEDY = "non-adapt-greedy"
GREEDY_STARTS = specification(_GREEDY, "It starts with no items.", [picked(0) == EMPTY, picks() >= 0])
GREEDY_PICKS = specification(
    _GREEDY,
    "While F(A) < Q/3, it adds a new item that gains something, with the largest gain per cost.",
    implies(
        [k >= 0, k < picks()],
        [
            F(picked(k)) < Q / 3,
            (U - picked(k)).has(pick(k)),
            picked(k + 1) == picked(k) | pick(k),
            gain(picked(k), pick(k)) > 0,
            implies(
                [priced(), (U - picked(k)).has(i)],
                gain(picked(k), i) * c(pick(k)) <= gain(picked(k), pick(k)) * c(i),
            ),
        ],
    ),
)
GREEDY_STOPS = specification(
    _GREEDY,
    "It stops only when F(A) ≥ Q/3, or when no item gains anything.",
    implies([F(greedy()) < Q / 3, (U - greedy()).has(i)], gain(greedy(), i) <= 0),
)

# Select.
select = declare(
    "Select",
    "law of set",
    [n],
    [*INSTANCE, S, L],
    meaning="the law of Select's set after n samples of X_S, drawn from L",
)
sampled = define("greedy_for", [Y], greedy(**residual(S, Y)))
_SELECT = "select"
SELECT_STARTS = specification(_SELECT, "It starts with no items.", select(0) == surely(EMPTY))
SELECT_SAMPLES = specification(
    _SELECT,
    "It draws a new sample, and adds what non-adapt-greedy picks on the instance which that sample leaves.",
    implies(
        n >= 0,
        select(n + 1) == Expectation(T, select(n)).then(Expectation(Y, L).then(surely(T | sampled(Y)))),
    ),
)

# Reduce.
short = define("short", [S], ρ * deficit(S) >= Q, meaning="the paper's event E(S)")
calls = declare(
    "calls",
    "law of set",
    [n],
    [*INSTANCE, S, L, Ψ],
    meaning="the law of all that is listed after n calls of Select, in a phase that starts from S",
)
phase = define("phase", [S], either(EX.chance(short(S)) > 0, calls(Λ, L=EX.given(short(S)).law), surely(S)))
plan = declare("plan", "law of object", [], [*INSTANCE, ρ, Ψ, Λ, Γ], meaning="the law of a round's ordering")
first = declare(
    "first", "set", [o, n], [U], meaning="the first n items of the ordering o, or all if it has fewer"
)
end = declare("end", "integer", [o, k], [], meaning="how many items the first k phases of o list")
listed = define("listed", [o, k], first(o, end(o, k)))
Eo = Expectation(o, plan())
_REDUCE = "reduce"
CALLS_START = specification(_REDUCE, "A phase starts from what is listed.", calls(0) == surely(S))
CALLS_SELECT = specification(
    _REDUCE,
    "Each call appends what Select gives for all that is listed so far.",
    implies(
        n >= 0,
        calls(n + 1) == Expectation(T, calls(n)).then(Expectation(V, select(Ψ, S=T)).then(surely(T | V))),
    ),
)
REDUCE_STARTS = specification(_REDUCE, "It starts with no items.", [end(o, 0) == 0, end(o, k) >= 0])
REDUCE_PHASES = specification(
    _REDUCE,
    "Given what the first k phases list, what the first k + 1 list has the law of one phase from there.",
    implies(
        [k >= 0, k < Γ],
        Eo(pair(listed(o, k))(listed(o, k + 1)))
        == Eo(Expectation(T, phase(listed(o, k)))(pair(listed(o, k))(T))),
    ),
)

# The r-round algorithm.
stop = declare(
    "stop", "integer", [o], [f, U, Q, τ, X], meaning="how many items the round takes of o, under X"
)
bought = define("bought", [o], first(o, stop(o)))
run = declare(
    "run",
    "law of set",
    [k],
    [*INSTANCE, ρ, Ψ, Λ, Γ, r, X],
    meaning="the law of the items that the first k rounds take, under X",
)
next_plan = define("next_plan", [T], plan(**residual(T, X)))
next_round = define("next_round", [T, k, o], bought(o, **residual(T, X), τ=power(ρ, r - k - 1)))
_ROUNDS = "r-round"
ORDERING = specification(
    _ROUNDS,
    "The beginnings of an ordering are sets of items that grow from ∅.",
    [first(o, 0) == EMPTY, first(o, n) <= U, implies([k >= 0, k <= n], first(o, k) <= first(o, n))],
)
ROUND_STOPS = specification(
    _ROUNDS,
    "A round goes on while the deficit is at least τ, and while items are left.",
    [
        stop(o) >= 0,
        implies([n >= 0, n < stop(o)], deficit(first(o, n)) >= τ),
        (deficit(bought(o)) < τ) | (bought(o) == U),
    ],
)
RUN_STARTS = specification(_ROUNDS, "It starts with no items.", run(0) == surely(EMPTY))
RUN_ROUNDS = specification(
    _ROUNDS,
    "Round k + 1 runs Reduce on the instance that is left, and plays its ordering with τ = ρ^(r − k − 1).",
    implies(
        [k >= 0, k < r],
        run(k + 1)
        == Expectation(T, run(k)).then(Expectation(o, next_plan(T)).then(surely(T | next_round(T, k, o)))),
    ),
)
