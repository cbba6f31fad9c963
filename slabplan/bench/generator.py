"""Seeded, made-up cases of a wide hot strip mill. No figure in them comes from a real order book."""

import random
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from slabplan.model.problem import Problem
from slabplan.model.records import STEEL_T_PER_M3, Order, Slab
from slabplan.model.settings import Settings

START = datetime(2026, 1, 5, 6)
SLAB_THICKNESS_MM = 230


class Product(NamedTuple):
    grade: str
    slab_grade: str
    hardness: int
    widths_mm: tuple[int, ...]
    gauges_mm: tuple[float, ...]
    share: int


PRODUCTS = (
    Product("DD11", "LC04", 1, (1020, 1100, 1180, 1220, 1250, 1260, 1300), (2.3, 2.5, 3, 3, 3.5, 4, 4.5), 28),
    Product("DD13", "LC04", 1, (1150, 1240, 1280, 1350, 1420, 1500), (2.75, 3, 3.5, 4, 5), 14),
    Product("S235JR", "MC12", 2, (1200, 1250, 1330, 1380, 1500, 1520), (3, 3.5, 4, 5, 6), 26),
    Product("S275JR", "MC16", 3, (1250, 1400, 1500, 1540), (3.5, 4, 5, 6), 12),
    Product("S355MC", "HS08", 4, (1230, 1310, 1450, 1500, 1620, 1750), (4, 4.5, 5, 6, 8), 14),
    Product("S420MC", "HS10", 5, (1270, 1360, 1480), (4, 5, 6), 6),
)
GRADES = {
    "LC04": {"DD11": 0, "DD13": 0},
    "MC12": {"S235JR": 0, "DD11": 2},
    "MC16": {"S275JR": 0, "S235JR": 2},
    "HS08": {"S355MC": 0},
    "HS10": {"S420MC": 0, "S355MC": 3},
}


def made_up_case(slabs: int, orders: int, seed: int) -> Problem:
    """Most slabs are cast for an order, and a few are stock. A small case has units and a horizon to match."""
    rng = random.Random(f"{slabs} {orders} {seed}")
    settings = Settings.model_validate(made_up_settings(slabs))
    horizon = timedelta(hours=settings.plan.horizon_h)
    products = rng.choices(PRODUCTS, [product.share for product in PRODUCTS], k=orders)
    coils = [1] * orders
    for index in rng.choices(
        range(orders), [rng.paretovariate(2) for _ in range(orders)], k=max(0, round(0.95 * slabs) - orders)
    ):
        coils[index] += 1

    book, yard = [], []
    for number, (product, count) in enumerate(zip(products, coils, strict=True), start=1):
        width_mm = rng.choice(product.widths_mm) + rng.choice((0, 0, 0, 2, 5, 8))
        slab_width_mm, length_mm = 50 * (width_mm // 50 + rng.choice((1, 1, 2))), rng.choice((9200, 9600, 10000))
        weight_t = slab_width_mm * SLAB_THICKNESS_MM * length_mm * STEEL_T_PER_M3 / 1e9
        cast_at = START + horizon * rng.uniform(-0.05, 0.45) if rng.random() < 0.2 else None
        weights = [round(weight_t * rng.uniform(0.99, 1.01), 2) for _ in range(count)]
        due = (cast_at or START) + horizon * rng.uniform(0.35, 3)
        book.append(
            Order(
                order_id=f"{40_000 + number}-10",
                grade=product.grade,
                width_mm=width_mm,
                gauge_mm=rng.choice(product.gauges_mm),
                quantity_t=round(sum(weights) * settings.mill.coil_yield, 1),
                due=due.replace(minute=30, second=0, microsecond=0),
                priority=2 if rng.random() < 0.05 else 1,
                hardness=product.hardness,
                min_coil_t=round(0.88 * weight_t, 1),
                max_coil_t=round(1.08 * weight_t, 1),
            )
        )
        cast = {"grade": product.slab_grade, "width_mm": slab_width_mm, "thickness_mm": SLAB_THICKNESS_MM}
        for index, weight in enumerate(weights):
            hot = (
                {"available_at": _to_minute(cast_at + timedelta(minutes=2 * index)), "temperature_c": 720}
                if cast_at
                else {}
            )
            yard.append(
                cast | hot | {"weight_t": weight, "order_id": book[-1].order_id if rng.random() < 0.4 else None}
            )

    stock = {"available_at": None, "temperature_c": None, "order_id": None}
    yard += [rng.choice(yard) | stock for _ in range(slabs - len(yard))]
    rng.shuffle(yard)
    cast_slabs = (
        Slab.model_validate({"slab_id": f"B{70_000 + number}"} | fields) for number, fields in enumerate(yard[:slabs])
    )
    return Problem(tuple(book), tuple(cast_slabs), settings, START)


def made_up_settings(slabs: int) -> dict[str, Any]:
    """What the case's mill.toml would say."""
    settings: dict[str, Any] = {"plan": {"start": START, "horizon_h": max(6, round(slabs / 25))}, "grades": GRADES}
    if slabs <= 150:
        settings["mill"] = {"hot_reheat_min": 30}
        settings["warmup"] = {"min_slabs": 2, "max_slabs": 4}
        settings["unit"] = {"min_km": 6, "max_km": 24, "same_width_max_km": 10}
    return settings


def _to_minute(moment: datetime) -> datetime:
    return moment.replace(second=0, microsecond=0)
