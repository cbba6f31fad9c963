"""Small seeded problems with every column and setting in play."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

from slabplan.model.own_rules.changeovers import FORBIDDEN, ChangeoverTable
from slabplan.model.own_rules.kinds import ChangeoverRule
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.settings import Settings

START = datetime(2026, 3, 2, 6)


def drawn_problem(seed, slabs=12, orders=5):
    rng = random.Random(seed)
    minutes = 4 * slabs + 10

    def maybe(*values):
        return rng.choice(values) if rng.random() < 0.4 else None

    def moment(earliest=-10):
        return START + timedelta(minutes=rng.randint(earliest, minutes))

    def given(**fields):
        return {name: value for name, value in fields.items() if value is not None}

    drawn_orders = tuple(
        Order(
            order_id=f"O{number}",
            grade=rng.choice("AAaB"),
            width_mm=rng.choice([1180, 1240, 1250, 1255, 1290, 1400]),
            gauge_mm=rng.choice([2.5, 2.8, 3, 3.5, 4]),
            quantity_t=rng.choice([20, 24, 45, 70]) * max(1, slabs // (3 * orders)),
            **given(
                due=maybe(moment(), moment(), START + timedelta(days=2)),
                priority=maybe(0.5, 2),
                hardness=maybe(2, 3, 4),
                min_coil_t=maybe(19, 21),
                max_coil_t=maybe(25, 26),
                coil_t=maybe(23),
                slab_length_mm=maybe(9500),
                roll_time_s=maybe(90, 130.4),
                tolerance_percent=maybe(0, 5, 60, None),
                not_before=maybe(moment(), None),
                hold=rng.random() < 0.05,
                ordered_t=90 if number % 4 == 3 else None,
            ),
        )
        for number in range(orders)
    )
    drawn_slabs = tuple(
        Slab(
            slab_id=f"S{number}",
            grade=rng.choice("AAbB"),
            width_mm=rng.choice([1250, 1300, 1400, 1450]),
            thickness_mm=rng.choice([210, 230, 250]),
            weight_t=round(rng.uniform(20, 27), 2),
            **given(
                length_mm=maybe(9000, 10000),
                available_at=maybe(moment(), moment(-60)),
                temperature_c=maybe(200, 400, 800),
                priority=maybe(0, 3),
                order_id=maybe("closed", *(order.order_id for order in drawn_orders)),
                firm=rng.random() < 0.1,
                hold=rng.random() < 0.07,
                roll_time_s=maybe(80, 150),
            ),
        )
        for number in range(slabs)
    )
    return Problem(drawn_orders, drawn_slabs, _drawn_settings(rng, minutes, slabs), START)


def with_own_rules(problem, seed, most=4):
    """The same with columns of the mill's own, and some rules of any kind over them."""
    rng = random.Random(f"rules {seed}")
    pick, size = rng.choice, max(1, len(problem.slabs) / 12)

    def with_columns(record, **choices):
        return record.model_copy(update={"carried": {name: pick(values) for name, values in choices.items()}})

    def selector():
        return pick([
            {}, {"surface": "exposed"}, {"surface": {"not": "plain"}}, {"grade": "a*"}, {"surface": ""},
            {"gauge_mm": {"max": 3}}, {"hardness": [1, 2]}, {"slab": {"yard": "north"}}, {"order_id": "O1"},
            {"slab.sulphur": {"min": 0.01}, "width_mm": {"min": 1245}}, {"slab.weight_t": {"max": 23.5}},
        ])  # fmt: skip

    def limits():
        measure, one = pick([("slabs", 1), ("km", 0.8), ("t", 22)])
        least, most = one * pick([1.5, 2]), one * pick([2, 3]) * size
        return {"measure": measure, "coils": selector()} | pick(
            [{"min": least}, {"max": most}, {"min": least, "max": most}]
        )

    def drawn_rule():
        table, same = [[10, 2], [30, 15]], pick(["order_id", "surface", "slab.yard", None])
        need = [{"slab.sulphur": {"max": "sulphur_max"}}, {"slab.yard": "south"}, {"slab.yard": {"same_as": "site"}}]
        window = [{"from_km": 0.7}, {"to_km": 2.2 * size}, {"from_position": 2, "to_position": round(4 * size)}]
        return pick([
            {"kind": "window", "coils": selector(), **pick(window)},
            {"kind": "apart", "first": selector(), "then": selector(), "both_ways": pick([False, True])}
            | pick([{}, {"slabs": 1}, {"slabs": 3}, {"km": 1.2}]),
            {"kind": "jump", "column": pick(["finish_c", "finish_c", "slab.weight_t"]), "coils": selector()}
            | pick([{"rise": table}, {"fall": [[2, 4]]}, {"rise": [], "fall": table}]),
            {"kind": "run", "same": same, **limits()},
            {"kind": "quota", "per": "unit", **limits()},
            {"kind": "quota", "per": "plan", **limits()},
            {"kind": "match", "coils": selector(), "need": pick(need)},
        ])  # fmt: skip

    rules = [drawn_rule() | {"name": f"own {number}"} for number in range(rng.randint(1, most))]
    for rule in rules:
        rule["cost"] = pick([3, 40]) if rng.random() < 0.4 or (rule.get("per") == "plan" and "min" in rule) else None
    of_orders = {"Surface": ["exposed", "Plain", None], "finish c": [850, 860, 885, 920, None], "site": ["North", None]}
    orders = tuple(with_columns(each, sulphur_max=[0.008, 0.02, None], **of_orders) for each in problem.orders)
    slabs = tuple(with_columns(each, yard=["north", "south"], sulphur=[0.005, 0.012, None]) for each in problem.slabs)
    settings = Settings.model_validate(problem.settings.values() | {"rules": [*rules, *_like_habits(seed, size)]})
    return replace(problem, orders=orders, slabs=slabs, settings=settings)


def _like_habits(seed, size):
    """Those that the engine prices apart from the others: priced windows, a usual length and a changeover."""
    rng = random.Random(f"habits {seed}")
    pick = rng.choice
    column, values = pick(
        [("surface", ["exposed", "plain"]), ("order_id", ["O0", "O1", "O3"]), ("slab.yard", ["north", "south"])]
    )
    on_diagonal = pick([[0], [0], [0, 4, FORBIDDEN]])
    cells = [[pick(on_diagonal if one == other else [0, 6, 25, FORBIDDEN]) for other in values] for one in values]
    changeover = ChangeoverRule(name="table", kind="changeover", column=column, table="t.csv", cost=pick([None, 30]))
    window = {"kind": "window", "cost": pick([8, 60])}
    rules = [
        changeover.with_steps(ChangeoverTable(values, values, cells)),
        window | {"name": "early", "coils": {"gauge_mm": {"max": 3}}, "from_position": 3},
        window | {"name": "late", "coils": {"width_mm": {"min": 1250}}, "to_km": 1.7 * size},
        {"name": "usual", "kind": "quota", "per": "unit", "cost": pick([20, 400])}
        | pick([{"measure": "km", "max": 2.5 * size}, {"max": round(3 * size)}]),
    ]
    return [rule for rule in rules if rng.random() < 0.35]


def with_heat(problem, seed):
    pick = random.Random(f"heat {seed}").choice
    furnace = {"fuel_cost_per_gj": pick([10, 60]), "cooling_h": pick([0.2, 1, 12]), "cut_c": pick([None, 800])}
    furnace |= {"cold_t_per_h": pick([None, 700]), "hot_t_per_h": pick([None, 900])}
    return replace(problem, settings=Settings.model_validate(problem.settings.values() | {"furnace": furnace}))


def with_piles(problem, seed):
    rng = random.Random(f"piles {seed}")
    layers = rng.sample(range(len(problem.slabs)), len(problem.slabs))
    piles = [None, *(f"P{number}" for number in range(len(layers) // 4 + 1))]
    slabs = (each.model_copy(update={"pile": rng.choice(piles), "layer": layers.pop()}) for each in problem.slabs)
    yard = {"shuffle_cost": rng.choice([5, 80]), "layers_from": rng.choice(["bottom", "top"])}
    settings = Settings.model_validate(problem.settings.values() | {"yard": yard})
    return replace(problem, slabs=tuple(slabs), settings=settings)


def with_clock(problem, seed):
    """Shifts and stops of some minutes, pauses, delays, paces, times in the furnace, and rules on the clock."""
    rng = random.Random(f"clock {seed}")
    pick, minutes = rng.choice, max(12, round(problem.settings.plan.horizon_h * 60))

    def hours(longest):
        begins = START + timedelta(minutes=rng.randint(-3, minutes))
        ends = begins + timedelta(minutes=rng.randint(1, longest))
        return pick(["", "", "Mon ", "Fri-Tue "]) + f"{begins:%H:%M}-{ends:%H:%M}"

    def drawn_rule():
        coils = pick([{}, {"grade": "a"}, {"gauge_mm": {"max": 3}}, {"slab": {"weight_t": {"min": 23}}}])
        measure, one = pick([("slabs", 1), ("km", 0.8), ("t", 22)])
        own = {"coils": coils, "measure": measure, "cost": pick([None, None, 30 / one, 400 / one])}
        quota = {"kind": "quota", "per": pick(["shift", "shift", "day"]), "when": pick([None, None, "late"])}
        return own | pick([
            {"kind": "hours", "never": [hours(minutes // 3) for _ in range(pick([1, 2]))]},
            {"kind": "hours", "only": pick(["late", ["early", "night"], hours(minutes)])},
            quota | {"max": one * pick([1, 2.5]) * max(1, len(problem.slabs) / 12)},
            quota | {"min": one * pick([1, 2.5]), "cost": 50 / one},
        ])  # fmt: skip

    begins = [f"{START + timedelta(minutes=each):%H:%M}" for each in sorted(rng.sample(range(-4, minutes), 3))]
    values = problem.settings.values() | {
        "calendar": {
            "shifts": dict(zip(("early", "late", "night"), begins, strict=True)),
            "stops": [hours(6) for _ in range(pick([0, 1, 2, 3]))],
        },
        "delays": {"percent": pick([0, 22.5]), "spread_h": pick([0, 2])},
        "paces": pick(
            [[], [{"coils": {"gauge_mm": {"max": 3}}, "seconds": 170}, {"coils": {"grade": "a"}, "seconds": 75}]]
        ),
    }
    values["mill"]["max_pause_min"] = pick([0, 3, 7, 30])
    values["rules"] = [*values["rules"], *(drawn_rule() | {"name": f"clock {n}"} for n in range(pick([0, 1, 2, 3])))]
    orders = tuple(each.model_copy(update={"reheat_min": pick([None, None, 4, 9])}) for each in problem.orders)
    return replace(problem, orders=orders, settings=Settings.model_validate(values))


def with_tapers(problem, seed):
    rng = random.Random(f"tapers {seed}")

    def end_mm(slab):
        return rng.choice([None, None, slab.width_mm, slab.width_mm + rng.choice([-60, -10, 20, 60])])

    slabs = (
        each.model_copy(update={"head_width_mm": end_mm(each), "tail_width_mm": end_mm(each)}) for each in problem.slabs
    )
    return replace(problem, slabs=tuple(slabs))


def with_anything(problem, seed):
    """Each of the first four, or not, by the seed's last bits; and tapers for every third seed."""
    problem = with_tapers(problem, seed) if seed % 3 == 2 else problem
    for bit, extend in enumerate((with_own_rules, with_heat, with_piles, with_clock)):
        problem = extend(problem, seed) if seed >> bit & 1 else problem
    return problem


def _drawn_settings(rng, minutes, slabs):
    pick = rng.choice
    stops = [START + timedelta(minutes=rng.randint(-5, minutes)) for _ in range(pick([0, 0, 1, 2]))]
    km = max(1, slabs / 12)
    gauge_in_mm = {"gauge_unit": "mm", "gauge_thinner": [[0.5, 6], [1, 30]], "gauge_thicker": [[0.5, 3], [1.5, 20]]}
    return Settings.model_validate({
        "plan": {
            "horizon_h": minutes / 60 * pick([0.5, 1, 2]),
            "due_dates": pick(["soft", "soft", "hard"]),
            "downtime": [[stop, stop + timedelta(minutes=pick([3, 8]))] for stop in stops],
        },
        "weights": {term: pick([0, 0.5, 1, 2]) for term in ("allocation", "transition", "waiting", "order_switch")},
        "mill": {
            "coil_yield": pick([0.98, 1]),
            "roll_time_s": pick([100, 60.5]),
            "roll_change_min": pick([0, 5]),
            "hot_from_c": pick([400, 600]),
            "hot_reheat_min": pick([0, 2]),
            "cold_reheat_min": pick([0, 5]),
        },
        "allocation": {
            "max_width_reduction_mm": pick([200, 250]),
            "max_width_spread_mm": pick([0, 10, 50]),
            "min_reduction_ratio": pick([5, 55]),
            "max_reduction_ratio": pick([95, 200]),
            "easy_reduction_ratio": pick([60, 80]),
            "reallocation_cost": pick([0, 20]),
        },
        "grades": pick([{}, {"a": {"B": 1.5}}, {"A": {"A": 0.5, "b": 1}, "B": {"A": 2}}]),
        "transition": {
            "hardness": pick([[], [[1, 5], [2, 15]], [[3, 9]], [[3, 9]]]),
            "width_rise_mm": pick([[], [[5, 10], [25, 50], [50, 150]]]),
            **pick([{}, gauge_in_mm]),
        },
        "warmup": {
            "min_slabs": pick([0, 1, 2, 3]),
            "max_slabs": pick([0, 2, 3, 10]),
            "min_gauge_mm": pick([2.8, 3]),
            "max_hardness": pick([2, 3]),
            "max_width_mm": pick([1290, 1550]),
            "barred_grades": pick([[], ["b"]]),
            "max_drop_mm": pick([0, 10, 60]),
            "missing_cost": pick([0, 100]),
        },
        "unit": {
            "cost": pick([0, 200, 500]),
            "min_km": pick([0, 2, 6]) * km,
            "max_km": pick([3, 4.5, 80]) * km,
            "max_slabs": round(pick([3, 6, 150]) * km),
            "max_units": pick([None, None, 1, 2, 3]),
            "same_width_band_mm": pick([0, 10]),
            "same_width_max_km": pick([1.7, 2.4, 45]) * km,
            "max_climb_mm": pick([0, 8, 60]),
            "wide_max_km": pick([[], [[1290, 2 * km], [1400, 1.2 * km]]]),
            "thin_max_km": pick([[], [[2.8, 2.1 * km]]]),
        },
        "orders": {
            "tolerance_percent": pick([0, 10, 30]),
            "tolerance_max_t": pick([3, 10]),
            "short_cost_per_t": pick([5, 40]),
            "excess_cost_per_t": pick([0, 20]),
            "urgency": pick([[], [[0, 3], [48, 2]]]),
            "late_cost_per_t_h": pick([0.5, 20]),
        },
        "slabs": {"hot_wait_cost_per_h": pick([2, 60]), "unused_cost_per_t": pick([0, 1, 10])},
    })  # fmt: skip


def with_caster(problem, seed):
    """An outlook that begins within minutes, and may roll slabs that are yet to be cast."""
    pick, hours = random.Random(f"caster {seed}").choice, problem.settings.plan.horizon_h
    values = problem.settings.values()
    values["plan"]["outlook_after_h"] = hours * pick([0, 0.1, 0.4])
    values["caster"] = {"lead_h": hours * pick([0, 0.2]), "cost_per_t": pick([0, 0.5, 5])}
    return replace(problem, settings=Settings.model_validate(values))
