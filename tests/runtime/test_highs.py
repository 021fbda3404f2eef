"""HiGHS's scheduler is shared with a user's own LPs."""

import highspy
import numpy as np
import pytest

from adaptgap.runtime import highs
from adaptgap.theory.costs.climbing import propose


@pytest.fixture(autouse=True)
def no_scheduler():
    highspy.Highs.resetGlobalScheduler(True)
    yield
    highspy.Highs.resetGlobalScheduler(True)


def users_lp_is_solved(threads):
    lp = highs.solver(threads=threads)
    lp.addVars(1, np.zeros(1), np.ones(1))
    lp.addRow(0.5, 1, 1, np.zeros(1, np.int32), np.ones(1))
    return lp.run() == highspy.HighsStatus.kOk


def our_lp_is_solved():
    costs, _ = propose([1, 3], lambda costs: [0.5, 0.5])
    return costs.tolist() == [2, 0]


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_a_users_lp_first(threads):
    assert users_lp_is_solved(threads)
    assert our_lp_is_solved()
    assert users_lp_is_solved(threads)


def test_our_lp_first():
    assert our_lp_is_solved()
    assert users_lp_is_solved(2)
    assert our_lp_is_solved()


def test_a_failure_is_an_error(monkeypatch):
    with pytest.raises(RuntimeError, match="HiGHS"):
        highs.solver(no_such_option=1)
    monkeypatch.setattr(highspy.Highs, "run", lambda lp: highspy.HighsStatus.kError)
    with pytest.raises(RuntimeError, match="HiGHS"):
        our_lp_is_solved()
