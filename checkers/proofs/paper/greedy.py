"""non-adapt-greedy: Lemmas 4.5 and 4.4, and Theorem 2."""

from adaptgap.checkers.proofs.cover import *
from adaptgap.checkers.proofs.paper.specifications import *
from adaptgap.checkers.proofs.paper.sums import times
from adaptgap.checkers.proofs.symbolic import *

y = y_star()


@auxiliary(
    "greedy-picks-items",
    "non-adapt-greedy picks only items.",
    {},
    implies([k >= 0, k <= picks()], picked(k) <= U),
)
def greedy_picks_items(p: Argument) -> Grounds:
    claim = implies(k <= picks(), picked(k) <= U)
    return p.induction("induction on k", k, claim, GREEDY_STARTS(), GREEDY_PICKS())


@auxiliary(
    "range-of-F", "F lies between 0 and Q, and F(∅) = 0.", SETTING, [F(A) >= 0, F(A) <= Q, F(EMPTY) == 0]
)
def range_of_F(p: Argument) -> Grounds:
    return []


@auxiliary(
    "part-of-P",
    "The terms of P are not negative.",
    {"costs": priced(), "y* is feasible": feasible(y)},
    [P() >= 0, Sum(i, U - A)(c(i) * y(i)) <= P()],
)
def part_of_P(p: Argument) -> Grounds:
    return []


@proof_of(
    "lemma-4.5",
    "With independent items, each pick j of non-adapt-greedy has c_j·(Q − 2F(A)) ≤ P·F_A(j).",
    {**SETTING, "k is a pick": [k >= 0, k < picks()]},
    c(pick(k)) * (Q - 2 * F(picked(k))) <= P() * gain(picked(k), pick(k)),
    Twin("the factor 1 for 2", c(pick(k)) * (Q - F(picked(k))) <= P() * gain(picked(k), pick(k))),
)
def lemma_4_5(p: Argument) -> Grounds:
    so_far, j = picked(k), pick(k)
    outside = Sum(i, U - so_far)
    solution = p.step("y* is feasible", feasible(y), p.use("lemma-4.2"))
    with p.suppose((U - so_far).has(i)):
        scaled = [at(in_range(y), i), times(p, y(i), gain(so_far, j) * c(i) - gain(so_far, i) * c(j))]
        best = c(j) * gain(so_far, i) * y(i) <= gain(so_far, j) * c(i) * y(i)
        best = p.step("no item gains more per cost than j", best, GREEDY_PICKS(), solution, scaled)
    demand = p.step(
        "y* meets the constraint of A",
        c(j) * (Q - 2 * F(so_far)) <= c(j) * outside(gain(so_far, i) * y(i)),
        [solution, at(constrained(y), so_far), p.use("greedy-picks-items"), at(priced(), j)],
        times(p, c(j), outside(gain(so_far, i) * y(i)) - (Q - 2 * F(so_far))),
    )
    supply = p.step(
        "the items outside A pay at most P",
        gain(so_far, j) * outside(c(i) * y(i)) <= gain(so_far, j) * P(),
        [solution, p.use("part-of-P", A=so_far), GREEDY_PICKS()],
        times(p, gain(so_far, j), P() - outside(c(i) * y(i))),
    )
    return demand, p.average(best, outside), supply


@proof_of(
    "lemma-4.4",
    "With independent items, non-adapt-greedy costs at most 3P.",
    SETTING,
    cost(greedy()) <= 3 * P(),
    Twin("P for 3P", cost(greedy()) <= P()),
)
def lemma_4_4(p: Argument) -> Grounds:
    so_far, j = picked(k), pick(k)
    terms = p.use("sum-by-terms", y=c, V=so_far, e=j)
    with p.suppose(k >= 0, k < picks()):
        price = p.step(
            "as F(A) < Q/3, a pick costs at most 3P/Q for each unit that it gains",
            Q * c(j) <= 3 * P() * gain(so_far, j),
            [p.use("lemma-4.5"), GREEDY_PICKS()],
        )
        sums = [cost(picked(k + 1)) == cost(so_far) + c(j), F(picked(k + 1)) == F(so_far) + gain(so_far, j)]
        grown = p.step("a pick adds its cost and its gain", sums, GREEDY_PICKS(), terms)
    bounds = [p.use("range-of-F", A=greedy()), GREEDY_STARTS()]
    start = p.step("at first both are 0", [cost(picked(0)) == 0, F(picked(0)) == 0], terms, bounds)
    claim = implies(k <= picks(), Q * cost(so_far) <= 3 * P() * F(so_far))
    total = p.induction("so the picks cost at most 3P·F(A)/Q", k, claim, start, [price, grown])
    sign = p.step("P is not negative", P() >= 0, p.use("lemma-4.2"), p.use("part-of-P"))
    scaled = p.step(
        "and F(A) ≤ Q", Q * cost(greedy()) <= 3 * P() * Q, p.again(total, k=picks()), bounds, sign
    )
    idle = (Q > 0) | (cost(greedy()) == 0)
    return scaled, sign, p.step("if Q ≤ 0 nothing is picked", idle, start, bounds, GREEDY_PICKS(k=0))


@proof_of(
    "theorem-2",
    "With independent items, non-adapt-greedy has cost(A) ≤ 3·OPT and F(A) ≥ Q/3.",
    SETTING,
    [greedy() <= U, cost(greedy()) <= 3 * OPT(), F(greedy()) >= Q / 3],
    Twin("OPT for 3·OPT", cost(greedy()) <= OPT()),
    Twin("Q/2 for Q/3", F(greedy()) >= Q / 2),
)
def theorem_2(p: Argument) -> Grounds:
    relaxation = p.step("y* is feasible, and P ≤ OPT", [feasible(y), P() <= OPT()], p.use("lemma-4.2"))
    items = p.use("greedy-picks-items", k=picks())
    items = p.step("A is a set of items", greedy() <= U, items, GREEDY_STARTS())
    with p.suppose(F(greedy()) < Q / 3), p.suppose((U - greedy()).has(i)):
        useless = gain(greedy(), i) * y(i) <= 0
        useless = p.step("if it stops early, no item gains", useless, GREEDY_STOPS(), relaxation)
    enough = p.step(
        "then the LP's constraint of A would fail",
        F(greedy()) >= Q / 3,
        p.average(useless, Sum(i, U - greedy())),
        [relaxation, at(constrained(y), greedy()), items, p.use("range-of-F", A=greedy())],
    )
    return items, relaxation, p.use("lemma-4.4"), enough
