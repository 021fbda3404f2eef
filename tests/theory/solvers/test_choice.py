import subprocess
import sys

import pytest
from symmetric import shuffled

import adaptgap as ag
from adaptgap.theory.solvers.choice import estimates
from adaptgap.theory.solvers.engine import Question, TooLarge
from adaptgap.theory.solvers.tables.engine import Tables


def chosen(x, rounds=None):
    seconds = estimates(x, Question(rounds), "auto", None)
    return min(seconds, key=seconds.get)


def test_a_small_job_waits_for_no_slow_library():
    program = """
import sys, adaptgap as ag
for x in (ag.families.example_4_1(5), ag.families.random(items=6, elements=4)):
    dict(ag.optima(x, [1, 2]))
assert not {"numba", "numpy", "igraph"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("rounds", [None, 1, 2, 3])
@pytest.mark.parametrize("items", [12, 20, 30])
def test_a_large_cover_goes_to_the_kernels(items, rounds):
    assert chosen(ag.families.random(items=items), rounds) is Tables


@pytest.mark.parametrize("shape", ["items=11,elements=30", "items=16,elements=40", "items=10,demand=20"])
def test_so_does_a_smaller_one_with_many_covers(shape):
    assert chosen(ag.load(f"random:{shape}")) is Tables


@pytest.mark.parametrize("size", [(5, 2, 0), (4, 2, 1), (3, 3, 0), (2, 4, 0), (2, 3, 1), (7, 2, 0)])
def test_a_large_edifice_goes_to_the_symmetric_search(size):
    assert chosen(shuffled(ag.families.edifice(*size)), size[1]).symmetry


def test_when_tables_do_not_fit_the_next_engine_answers_unless_one_was_forced(monkeypatch):
    def too_large(*_):
        raise TooLarge

    x = ag.families.random(items=6, elements=4)
    monkeypatch.setattr(Tables, "cost", too_large)
    with ag.many_solves():
        assert ag.solve(x, 1).engine != "kernel"
        assert ag.solve(x, 1).cost == ag.solve(x, 1, engine="reference").cost
    with pytest.raises(ag.LimitReached, match="memory limit"):
        ag.solve(x.replace(), 1, engine="kernel")


@pytest.mark.filterwarnings("ignore::adaptgap.runtime.errors.Notice")
def test_under_a_memory_limit_of_ones_own_hopeless_work_is_not_begun():
    with pytest.raises(ag.LimitReached, match="memory limit"), ag.limits(gigabytes=2):
        ag.solve(ag.families.random(items=44))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"symmetry": True}, "no symmetry"),
        ({"model": "batch", "failure": "1/2"}, "only"),
    ],
)
def test_an_engine_that_cannot_answer_is_refused_before_any_work(options, cause):
    with pytest.raises(ag.InputError, match=cause):
        next(ag.optima(ag.families.random(items=40, outcomes=1), [1], engine="kernel", **options))
