"""What follows from the list of rules holds for every rule on it."""

import itertools
import pickle
from dataclasses import fields

import pytest

from slabplan import Settings, Slab
from slabplan.model.alike import slab_swap_key
from slabplan.model.catalogue import DEFINITIONS, FIT_RULES, STEP_RULES, TERMS
from slabplan.model.evaluation import Cost
from slabplan.model.settings import setting_fields
from slabplan.search.engine.penalties import LIMIT_KEYS
from tests.drawn import drawn_problem


class Watched:
    """A record that notes which of its fields are read."""

    def __init__(self, record, read):
        self._record, self._read = record, read

    def __getattr__(self, name):
        self._read.add(name)
        return getattr(self._record, name)


@pytest.mark.parametrize("rule", FIT_RULES, ids=lambda rule: rule.name)
def test_a_fit_rule_declares_the_fields_that_it_reads(rule):
    of_slabs, of_orders = set(), set()
    for problem in map(drawn_problem, range(20)):
        for slab, order in itertools.product(problem.slabs, problem.orders):
            rule.check(problem, Watched(slab, of_slabs), Watched(order, of_orders))
    assert (of_slabs, of_orders) == (set(rule.slab_fields), set(rule.order_fields))


@pytest.mark.parametrize("rule", STEP_RULES, ids=lambda rule: rule.name)
def test_a_step_rule_declares_the_field_that_it_reads(rule):
    problem, read = drawn_problem(0), set()
    for before, after in itertools.permutations(problem.orders, 2):
        rule.jump(problem, Watched(before, read), Watched(after, read), False)
    assert read == {rule.order_field}


def test_every_setting_of_a_rule_is_in_mill_toml_and_belongs_to_one_rule():
    parts = [part for definition in DEFINITIONS for part in definition.settings]
    keys = [f"{part.section}.{key}" for part in parts for key in part.model_fields]
    assert len(keys) == len(set(keys))
    assert set(keys) <= set(setting_fields())
    assert len({key for _, key in LIMIT_KEYS}) == len(LIMIT_KEYS)


def test_the_cost_has_one_field_for_each_term():
    assert [each.name for each in fields(Cost)] == [term.name for term in TERMS]


def test_settings_can_be_sent_to_another_process():
    settings = drawn_problem(1).settings
    assert pickle.loads(pickle.dumps(settings)) == settings != Settings()


def test_slabs_that_differ_in_any_column_but_id_arrival_and_place_are_not_alike():
    problem = drawn_problem(0)
    others = {
        "grade": "other", "width_mm": 1, "thickness_mm": 1, "weight_t": 1, "length_mm": 1, "temperature_c": 900,
        "priority": 9, "order_id": next(iter(problem.order_book)), "firm": True, "hold": True, "roll_time_s": 1,
        "head_width_mm": 1, "tail_width_mm": 1,
    }  # fmt: skip
    usual, key = Slab(slab_id="S", grade="A", width_mm=1300, thickness_mm=230, weight_t=25), slab_swap_key(problem)
    assert set(others) == set(Slab.columns()) - {"slab_id", "planned_id", "available_at", "pile", "layer"}
    assert all(key(usual.model_copy(update={name: value})) != key(usual) for name, value in others.items())
    assert key(usual.model_copy(update={"slab_id": "T", "available_at": problem.clock.end, "grade": "a"})) == key(usual)
