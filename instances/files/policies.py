"""Reading the file that `Policy.save` writes."""

from collections.abc import Mapping

from adaptgap.instances.files.fields import as_flag, as_list, as_record
from adaptgap.runtime.errors import InputError, located, quoted, require_one_of
from adaptgap.runtime.numbers import whole
from adaptgap.theory.model.evaluation import with_decisions
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import at_least_zero
from adaptgap.theory.model.policy import FORMAT, ROUND_MODELS, Decision, NamedHistory, Policy

_KEYS = ("format", "kind", "model", "rounds", "failure", "remembers", "partial", "budget", "decisions")
_REMEDY = "Save the policy again."


def policy_from_dict(x: Instance, data: object) -> Policy:
    """The policy that `data` describes, for an instance with the same names of items."""
    if not isinstance(data, Mapping) or data.get("kind") != "policy":
        raise InputError("this is not a policy", _REMEDY)
    version = whole(data.get("format"), "format")
    if version > FORMAT:
        raise InputError(f"policy format {version} is newer than format {FORMAT}", "Upgrade adaptgap.")
    as_record(data, _KEYS, required=("model", "decisions"))
    model = data["model"]
    require_one_of(model, ("adaptive", *ROUND_MODELS), "model")
    rounds = None if data.get("rounds") is None else whole(data["rounds"], "rounds")
    failure = at_least_zero(data.get("failure", 0), "failure")
    if failure and (model != "batch" or failure >= 1):
        raise InputError("only a batch policy may fail, and with a probability below 1", _REMEDY, "failure")
    remembers = as_flag(data.get("remembers", False), "remembers")
    decisions = []
    for number, decision in enumerate(as_list(data["decisions"], "decisions"), 1):
        with located(f"decision {number}"):
            decisions.append(_decision(decision))
    budget = None if data.get("budget") is None else at_least_zero(data["budget"], "budget")
    terms = Policy(x, lambda _: None, model, rounds, failure, remembers, "partial" in data, budget)
    return with_decisions(terms, decisions)


def _decision(given: object) -> Decision:
    data = as_record(given, ("round", "seen", "order", "threshold", "stops"))
    threshold = data.get("threshold")
    return Decision(
        whole(data.get("round"), "round"),
        _history(data.get("seen")),
        list(as_list(data.get("order"), "order")),
        None if threshold is None else at_least_zero(threshold, "threshold"),
        [_history(run) for run in as_list(data.get("stops", []), "stops")],
    )


def _history(data: object) -> NamedHistory:
    pairs = as_list(data, "seen")
    for pair in pairs:
        if not isinstance(pair, list) or len(pair) != 2:
            raise InputError(f"{quoted(pair)} is not a pair [item, outcome]", _REMEDY)
    return [(name, whole(outcome, "outcome", 0)) for name, outcome in pairs]
