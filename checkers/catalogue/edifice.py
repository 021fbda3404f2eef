"""Result 2, the edifice that it rests on, and a conjecture about its exact optimum."""

from fractions import Fraction

from adaptgap.checkers.catalogue.common import paper
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.claims.judgements import Judgement
from adaptgap.checkers.sweeps.domains import Cases
from adaptgap.instances.families.edifices import Edifice, check_axioms, path_cost, path_policy
from adaptgap.runtime.numbers import decimal, text
from adaptgap.theory.model.evaluation import evaluate
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.solve import solve

Size = tuple[int, int, int]
"""q, k and the degree. With one level the degree plays no part."""

MEASURED = [(4, 1, 0), (9, 1, 0), (2, 2, 0), (3, 2, 0), (3, 2, 1), (4, 2, 0), (2, 3, 0)]
IN_REACH = [
    *((q, 1, 0) for q in (2, 3, 4, 5, 7, 8, 9)),
    *((q, 2, degree) for q in (2, 3, 4) for degree in (0, 1)),
    *((5, 2, 0), (2, 3, 0), (2, 3, 1), (3, 3, 0), (4, 3, 0), (2, 4, 0)),
]
BUILT = [(7, 1, 0), (3, 2, 2), (4, 2, 1), (5, 2, 1), (8, 2, 1), (9, 2, 0), (3, 3, 1), (4, 3, 0), (2, 4, 1)]


def words(sizes: list[Size]) -> str:
    return "the edifices with (q, k, degree) = " + ", ".join(map(str, sizes))


def gap_row(size: Size) -> dict[str, object]:
    q, k, degree = size
    x = Edifice(*size).instance()
    opt, opt_k = solve(x).cost, solve(x, k).cost
    figures = {"OPT": opt, "OPT_k": opt_k, "OPT_k/q": decimal(opt_k / q, 3), "gap": decimal(opt_k / opt, 3)}
    return {"q": q, "k": k, "degree": degree, **figures}


def as_described(size: Size, slack: int = 0) -> tuple[Instance, bool]:
    """The axioms hold with s = degree − slack, and each path policy, played out in full, costs as counted."""
    edifice = Edifice(*size)
    checks = [bool(check_axioms(edifice, overlap=edifice.degree - slack))]
    for rounds in (edifice.k, edifice.k + 1):
        policy = path_policy(edifice, rounds)
        checks.append(evaluate(policy.instance, policy, rounds=rounds) == path_cost(edifice, rounds))
    return policy.instance, all(checks)


def conjectured(size: Size) -> tuple[Instance, Judgement]:
    q, k, _ = size
    x = Edifice(*size).instance()
    found, expected = solve(x, k).cost, k - 1 + min(Fraction(q), Fraction(q + 3, 2))
    detail = "" if found == expected else f"on {x.name}, OPT_{k} is {text(found)} and not {text(expected)}"
    return x, Judgement(True, found == expected, detail=detail)


CLAIMS = [
    claim(
        gap_row,
        id="result-2",
        statement="On the edifice with k levels, k + 1 rounds cost k + 1, but k rounds cost Ω(q) = "
        "Ω(Q^(1/k)).",
        source=paper("Result 2, on our edifice from polynomials; theorem-6.1 is its explicit form"),
        ours=True,
        on=Cases("Exact optima of small edifices, with OPT_k over q = Q^(1/k)", MEASURED),
        measures=True,
    ),
    claim(
        as_described,
        id="edifice-axioms",
        statement="The polynomial construction is an edifice with s equal to its degree. Following the "
        "realized path "
        "costs k + 1 with k + 1 rounds, and k − 1 + min(q, (q + 3)/2) with k.",
        source="the axioms are Chakrabarti and Wirth's; the construction from polynomials is ours",
        ours=True,
        on=Cases(words(BUILT), BUILT),
    ),
    claim(
        conjectured,
        id="edifice-conjecture",
        statement="For degree at most 1, following the path is best with k rounds: OPT_k = k − 1 + "
        "min(q, (q + 3)/2).",
        source="our conjecture",
        expect="open",
        ours=True,
        on=Cases(words(IN_REACH), IN_REACH),
        what="Equality",
    ),
]
