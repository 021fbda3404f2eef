"""Property tests of your own lemmas. Run them with: pytest examples/lemma_by_hypothesis.py"""

from hypothesis import given, settings

import adaptgap as ag

repeatable = settings(deadline=None, derandomize=True, database=None, max_examples=50)


@repeatable
@given(ag.strategies.instances(max_items=4, correlated=True))
def test_a_batch_is_no_better_than_a_stopping_rule(x):
    assert ag.solve(x, 2, model="stopping").cost <= ag.solve(x, 2, model="batch").cost


@ag.claim
def greedy_is_within_harmonic_of_two(x):
    ag.assume(x.Q == 2)  # Hypothesis draws another instance in place of one that fails a premise.
    return 2 * ag.algorithms.greedy(x, ties="worst").cost, 3 * ag.solve(x).cost


@repeatable
@given(ag.strategies.instances(max_elements=2, utilities=["coverage"], goals=False))
def test_greedy_on_two_elements(x):
    assert greedy_is_within_harmonic_of_two(x)


def test_greedy_on_a_whole_shape():
    assert all(ag.check(greedy_is_within_harmonic_of_two, shape=ag.Shape(items=3, elements=2)))
