"""Hunts on the catalogue's statements: their claims, and the space that their premises ask for."""

import copy
from typing import TYPE_CHECKING, Any

from adaptgap.checkers.checking.check import swept_claims
from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.claims.drafts import claims_from, is_id
from adaptgap.checkers.sweeps.domains import Cases
from adaptgap.runtime.errors import InputError, quoted
from adaptgap.runtime.lazy import lazy

if TYPE_CHECKING:
    from adaptgap.checkers.catalogue import conjectures, greedy
else:
    conjectures = lazy("adaptgap.checkers.catalogue.conjectures")
    greedy = lazy("adaptgap.checkers.catalogue.greedy")


def claims_to_hunt(given: object) -> list[Claim]:
    """As `claims_from`, but an id of the catalogue stands for what that statement says of every instance.

    >>> claims_to_hunt("gap-half-m")
    [<Claim gap-half-m>]
    """
    if not is_id(given):
        claims = [claim for claim in claims_from(given) if _is_about_instances(claim)]
    else:
        claims = [copy.copy(claim) for claim in swept_claims(str(given))]
    if not claims:
        cause = f"{quoted(given)} is not checked instance by instance, so it cannot be hunted"
        raise InputError(cause, "Use `check` for it.")
    for claim in claims if is_id(given) and len(claims) > 1 else ():
        claim.id = f"{given} ({getattr(claim.function, '__name__', claim.text)})"
    return claims


def _is_about_instances(claim: Claim) -> bool:
    return claim.lemma is None and not any(isinstance(each, Cases) for each in claim.on)


def with_defaults(claim: Claim, terms: dict[str, Any]) -> dict[str, Any]:
    """The `space`, `goal` and `outcomes` of a hunt. Those that the user left open suit the premises."""
    defaults: dict[str, Any] = {"space": "independent"}
    premises = [premise.function for premise in claim.premises]
    if premises and greedy.adaptive_submodular in premises:
        defaults["space"] = "adaptive-submodular"
    if premises and conjectures.one_way_to_fail in premises:
        # A success ends the run, so nothing is lost if an item has only one way to succeed too.
        defaults |= {"goal": 1, "outcomes": 2}
    return terms | {key: value for key, value in defaults.items() if terms.get(key) is None}
