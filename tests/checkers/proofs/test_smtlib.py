"""A second solver confirms the exported steps of every proof, and finds the false step of a twin."""

import dataclasses

import pytest
from second_solver import cvc5_answer

import adaptgap as ag
from adaptgap.checkers.export.smtlib import exportable, smtlib
from adaptgap.checkers.proofs.lemmas import LIBRARY


def test_only_proofs_are_exported():
    assert set(exportable()) == {id for id, lemma in LIBRARY.items() if not lemma.auxiliary}
    with pytest.raises(ag.InputError, match="z3 has no part"):
        smtlib("greedy-log")
    with pytest.raises(ag.InputError, match="Did you mean"):
        smtlib("fact-21")


@pytest.mark.parametrize("id", exportable())
def test_cvc5_confirms_the_proof(id):
    assert cvc5_answer(smtlib(id)) == "unsat"


@pytest.mark.parametrize("id", ["fact-2.1", "claim-4.3", "theorem-2"])
def test_one_false_step_spoils_an_export(id):
    twin = dataclasses.replace(LIBRARY[id], shows=LIBRARY[id].twins[-1].shows)
    assert cvc5_answer(ag.symbolic.smtlib(twin)) == "sat"


def test_cvc5_decides_a_users_goal_about_every_ground_set():
    f, (S, T) = ag.symbolic.function(), ag.symbolic.sets("S", "T")
    assert cvc5_answer(ag.symbolic.smtlib(f(S) <= f(T), given=S <= T)) == "unsat"
    assert cvc5_answer(ag.symbolic.smtlib(f(S) <= f(T))) == "sat"
