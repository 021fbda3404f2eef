from random import Random

import pytest

import adaptgap as ag
from adaptgap.instances.spaces.registry import space_from


@pytest.mark.parametrize(
    "sizes", [{}, {"items": 3, "elements": 5, "outcomes": 2, "denominator": 7}, {"goal": 3}]
)
def test_the_goal_is_to_know_the_row(sizes):
    space = space_from("tables", **sizes)
    for seed in range(8):
        x = space.sample(Random(seed))
        assert x in space
        assert all((len(state.scenarios) == 1) == state.done for _, state in ag.start(x).after("t1"))
        assert len(x.scenarios) == len(x.universe) == x.Q + 1


def test_a_hunt_finds_a_table_with_a_gap():
    x = ag.hunt("opt(1) <= opt", space="tables", items=3, costs=[1], episodes=1).smallest
    assert ag.solve(x, 1).cost > ag.solve(x).cost
    assert len(x.items) == 3


def test_a_users_space_keeps_that_name():
    @ag.space
    def tables(draw):
        return ag.families.example_4_1(3)

    assert space_from("tables").sample(Random(0)).independent
