"""Certificates: files that prove a result to someone who does not trust the solver."""

import json
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from adaptgap.checkers.certificates import verifier
from adaptgap.checkers.certificates.policies import Steps, steps_of
from adaptgap.checkers.certificates.prover import Prover, too_large
from adaptgap.checkers.inequality import Inequality, Quantity, parse
from adaptgap.checkers.inequality.reals import TooHard, Undefined
from adaptgap.instances.files import to_dict
from adaptgap.instances.files.bounds import MAX_BYTES
from adaptgap.instances.files.decoding import label, read_text
from adaptgap.instances.files.syntax import JsonObject, require_json
from adaptgap.runtime import atomic
from adaptgap.runtime.errors import InputError, located, quoted
from adaptgap.runtime.numbers import text, whole
from adaptgap.theory import algorithms
from adaptgap.theory.algorithms.adaptive_submodularity import finishes_or_fails
from adaptgap.theory.algorithms.user_algorithm import UserAlgorithm
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.hidden_bits import good_ordering
from adaptgap.theory.solvers.solve import gap, solve

__all__ = ["Certificate", "Verification", "certify", "save_verifier", "verify"]

_MOST_LISTED = 16  # Items on hidden bits. Past this, a list of all states would not fit in a certificate.
_SPELLINGS = str.maketrans({"≤": "<=", "≥": ">=", "−": "-", "·": "*", "×": "*"})


@dataclass(frozen=True)
class Certificate:
    """An `instance`, a `statement` about it and a `proof`, each as plain data."""

    instance: JsonObject = field(repr=False)
    statement: JsonObject
    proof: JsonObject = field(repr=False)

    def to_dict(self) -> JsonObject:
        parts = {"statement": self.statement, "instance": self.instance, "proof": self.proof}
        # Format 2 came with that of instances, which has `copies`, `any` and `bits`.
        version = 3 if "algorithms" in self.statement else self.instance.get("format", 1)
        return {"format": version, "kind": "certificate", **parts}

    def save(self, path: atomic.PathLike) -> None:
        """Write it as JSON, with the statement on the first lines."""
        lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(part)}" for key, part in self.to_dict().items())
        if len(lines) + 5 > MAX_BYTES:
            raise too_large(f"it would take over the {MAX_BYTES // 10**6} MB allowed")
        atomic.write(path, f"{{\n{lines}\n}}\n")


@dataclass(frozen=True)
class Verification:
    """What the verifier found. It is true exactly when the certificate is `valid`."""

    valid: bool
    statement: JsonObject | None  # What was established: nothing, if it is not valid.
    message: str  # The statement in words, or the first step that fails.

    def __bool__(self) -> bool:
        return self.valid


def certify(x: Instance, rounds: int | Iterable[int] = (), *, claim: str | None = None) -> Certificate:
    """A certificate of OPT, of OPT_r in the threshold model for each r, and that x refutes `claim`.

    The claim is an inequality over opt, opt(r), greedy, greedy_best, Q, m and deterministic algorithms of the
    user's, which are held as the policies that they play. The proof must give the values of `solve`. It lists
    every reachable state, so the work is linear in their number for OPT, and larger with rounds.
    Raises LimitReached if the certificate would be too large. For more than 16 items on hidden
    bits at Q = 1, it instead refutes the claim from greedy's run and one ordering, in polynomial time.

    >>> verify(certify(ag.families.example_4_1(6), [1])).statement["rounds"]
    {'1': '9/2'}
    """
    x = x if x.must_cover else x.replace(must_cover=True)  # Only a feasible instance has an OPT.
    given = rounds if isinstance(rounds, Iterable) and not isinstance(rounds, str) else [rounds]
    asked = [whole(r, "rounds", 1) for r in given]
    used = [] if claim is None else _quantities(claim, x)
    asked = sorted({*asked, *(q.argument for q in used if q.name == "opt" and q.argument is not None)})
    policies = {str(q): steps_of(q, x) for q in used if isinstance(q.argument, UserAlgorithm)}
    if x.bits is not None and len(x.items) > _MOST_LISTED and claim is not None and not (asked or policies):
        return _by_orderings(x, claim)
    x = x.expanded()
    instance = to_dict(x)
    try:
        model = verifier.Model(instance)
    except verifier.Invalid as failure:  # Only an instance that was not checked can get here.
        raise InputError(f"the instance cannot be certified: {failure}", "Correct it.") from None
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 1000 + 20 * len(x.items)))
    prover = Prover(model)
    values = {r: prover.value(r) for r in (None, *asked)}
    if any(value != solve(x, r).cost for r, value in values.items()):
        raise RuntimeError("the proof and the solver disagree: this is a bug in adaptgap")
    statement = {
        "adaptive": text(values[None]),
        "rounds": {str(r): text(values[r]) for r in asked},
        "gaps": {str(r): text(gap(values[r], values[None]) or 0) for r in asked},
    }
    if claim is not None:
        statement |= _refutation(claim, {q.name for q in used}, model, values, policies)
    proof = prover.proof(asked)
    return Certificate(instance, statement, proof | {"algorithms": policies} if policies else proof)


def _by_orderings(x: Instance, claim: str) -> Certificate:
    """The short proof for hidden bits at Q = 1: greedy's run, and one ordering that bounds OPT from above."""
    remedy = f"Use at most {_MOST_LISTED} items, so that every state can be listed."
    if x.Q != 1 or not finishes_or_fails(x):
        raise InputError("a certificate for so many items on hidden bits needs Q = 1", remedy)
    run = algorithms.greedy(x).policy
    assert run is not None
    taken = dict.fromkeys(decision.order[0] for decision in run.decisions())
    instance = to_dict(x)
    proof = {"greedy": list(taken), "ordering": good_ordering(x)}
    try:
        values = verifier.two_orderings(instance, proof)
    except verifier.Invalid as failure:
        raise InputError(f"the instance cannot be certified by an ordering: {failure}", remedy) from None
    statement = {
        "greedy": text(values["greedy"]),
        "greedy_best": text(values["greedy_best"]),
        "adaptive_at_most": text(values["opt"][-1]),
        "adaptive_submodular": True,
        "refutes": _refuted(claim, values),
    }
    return Certificate(instance, statement, proof)


def require_certifiable(inequality: Inequality | None) -> None:
    remedy = "Certificates cover inequalities over opt, opt(r), greedy, greedy_best, Q, m and algorithms."
    if inequality is None:
        raise InputError("this claim cannot be certified", remedy)
    for name, argument, _ in inequality.quantities:
        if name not in ("opt", "greedy", "greedy_best", "Q", "m") and not isinstance(argument, UserAlgorithm):
            raise InputError(f"an inequality that uses {name} cannot be certified", remedy)


def _quantities(claim: str, x: Instance) -> list[Quantity]:
    inequality = parse(claim)
    require_certifiable(inequality)
    try:
        return [quantity.on(x) for quantity in inequality.quantities]
    except (TooHard, Undefined) as error:
        raise InputError(f"the inequality has no value here: {error}", "Certify a witness of it.") from None


def _refutation(
    claim: str,
    names: set[str],
    model: verifier.Model,
    optima: dict[int | None, Fraction],
    policies: dict[str, Steps],
) -> JsonObject:
    """The part of the statement that refutes the claim, which is tried here as the verifier will try it."""
    greedy = {key: verifier.greedy(model, pick) for key, pick in verifier.TIES.items() if key in names}
    statement: JsonObject = {key: text(value) for key, value in greedy.items()}
    if greedy:  # The premise of the greedy bounds.
        statement["adaptive_submodular"] = verifier.adaptive_submodular(model)
    own = {name: verifier.listed_policy(model, steps) for name, steps in policies.items()}
    if own:
        statement["algorithms"] = {name: text(cost) for name, cost in own.items()}
    values = own | {f"opt({r})" if r else "opt": value for r, value in optima.items()}
    sizes = {"Q": model.Q, "m": Fraction(len(model.names))}
    return statement | {"refutes": _refuted(claim, values | greedy | sizes)}


def _refuted(claim: str, values: verifier.Values) -> str:
    """The claim as the verifier reads it, once that has been seen to refute it."""
    # The verifier reads one spelling of each sign, and no integer with a leading zero.
    spelt = re.sub(r"(?<![<>=])=(?!=)", "==", " ".join(claim.split()).translate(_SPELLINGS))
    spelt = re.sub(r"(?<![\w.])0+(?=[0-9])", "", spelt)
    try:
        if verifier.refuted(spelt, values):
            return spelt
        cause = "it holds here, the bounds do not decide it, or its sides agree to 200 digits"
    except (verifier.Invalid, *verifier.MALFORMED):
        cause = "the verifier cannot work out its sides"
    raise InputError(f"{quoted(claim)} cannot be certified as false: {cause}", "Give a witness against it.")


def verify(certificate: Certificate | atomic.PathLike) -> Verification:
    """Check a certificate, or the file of one, with the stand-alone verifier and nothing else.

    A file that cannot be read, or is not JSON at all, raises InputError. Any other fault makes it invalid.
    The work is linear in the size of the proof, times the number of items.

    >>> verify(certify(ag.families.example_4_1(3))).valid
    True
    """
    if isinstance(certificate, Certificate):
        source = json.dumps(certificate.to_dict())
    else:
        with located(file=label(certificate)):
            source = read_text(certificate)
            require_json(source)
    valid, lines = verifier.verdict(source)
    return Verification(valid, json.loads(source)["statement"] if valid else None, "\n".join(lines))


def save_verifier(path: atomic.PathLike) -> None:
    """Copy the verifier out: one file that needs only Python's standard library.

    >>> save_verifier("verifier.py")
    """
    atomic.write(path, Path(verifier.__file__).read_bytes())
