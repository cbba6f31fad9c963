"""A made-up production log, of a mill that opens each unit on mild, thick strip, and then goes from wide to narrow."""

import random
from datetime import timedelta
from typing import Any

from slabplan.bench.generator import PRODUCTS, SLAB_THICKNESS_MM, START, Product
from slabplan.model.records import STEEL_T_PER_M3

STARTERS = (
    PRODUCTS[2]._replace(widths_mm=(1200, 1250, 1330), gauges_mm=(4, 5, 6)),
    PRODUCTS[0]._replace(widths_mm=(1220, 1250, 1300), gauges_mm=(4, 4.5)),
)


def made_up_log(units: int, seed: int) -> list[dict[str, Any]]:
    """One row for each coil."""
    rng, now = random.Random(seed), START - timedelta(hours=3 * units)
    rows: list[dict[str, Any]] = []
    for number in range(1, units + 1):
        products = rng.choices(PRODUCTS, [product.share for product in PRODUCTS], k=2)
        lines = [_order_line(rng, product) for product in rng.choices(products, k=rng.randint(16, 26))]
        lines.sort(key=lambda line: (-line["width_mm"] + rng.uniform(-12, 12), -line["gauge_mm"]))
        warmup = _order_line(rng, rng.choice(STARTERS))
        for index, line in enumerate([warmup, *lines]):
            weight_t = line["slab_width_mm"] * SLAB_THICKNESS_MM * 9600 * STEEL_T_PER_M3 / 1e9
            for _ in range(rng.randint(1, 6) if index else 6):
                now += timedelta(seconds=rng.randint(95, 115) + (rng.random() < 0.005) * rng.randint(200, 500))
                slab = {"slab_id": f"A{10_000 + len(rows)}", "weight_t": round(weight_t * rng.uniform(0.99, 1.01), 2)}
                rows.append(
                    {"rolled_at": now, "unit": number, "order_id": f"{30_000 + 30 * number + index}-10"} | slab | line
                )
        now += timedelta(seconds=rng.randint(780, 1000))
    return rows


def _order_line(rng: random.Random, product: Product) -> dict[str, Any]:
    width_mm = rng.choice(product.widths_mm) + rng.choice((0, 0, 0, 2, 5, 8))
    slab = {"slab_grade": product.slab_grade, "slab_width_mm": 50 * (width_mm // 50 + rng.choice((1, 1, 2)))}
    strip = {"grade": product.grade, "width_mm": width_mm, "gauge_mm": rng.choice(product.gauges_mm)}
    return slab | {"thickness_mm": SLAB_THICKNESS_MM} | strip | {"hardness": product.hardness}
