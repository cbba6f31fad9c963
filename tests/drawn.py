"""Small seeded problems with every column and setting in play."""

import random
from datetime import datetime, timedelta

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
