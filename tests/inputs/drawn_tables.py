"""Drawn tables of slabs and orders, with the records that every form of them must give."""

from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from hypothesis import strategies as st

from slabplan import Order, Slab
from tests.inputs.sample import Files

SLAB_HEADER = ["slab_id", "grade", "width_mm", "thickness_mm", "weight_t", "hold"]
ORDER_HEADER = ["Order", "Grade", "Width", "Gauge", "Open quantity"]
_GRADES = st.sampled_from(["DD11", "S355 J2", "Güte1"])


@st.composite
def yards(draw, grades=_GRADES):
    numbers = draw(st.lists(st.integers(1, 99_999), min_size=2, max_size=9, unique=True))
    return [
        Slab(
            slab_id=f"B{number}",
            grade=draw(grades),
            width_mm=draw(st.integers(900, 2100)),
            thickness_mm=draw(st.sampled_from([210, 230, 250])),
            weight_t=draw(st.integers(8_000, 35_000)) / 1000,
            hold=draw(st.booleans()),
        )
        for number in numbers
    ]


@st.composite
def order_books(draw):
    quantities_kg = draw(st.lists(st.integers(5_000, 400_000), min_size=1, max_size=8))
    return [
        Order(order_id=f"A{index}", grade=draw(_GRADES), width_mm=1250, gauge_mm=3.5, quantity_t=quantity_kg / 1000)
        for index, quantity_kg in enumerate(quantities_kg)
    ]


def slab_row(slab, yes="X", no=None):
    return [
        slab.slab_id,
        slab.grade,
        int(slab.width_mm),
        int(slab.thickness_mm),
        slab.weight_t,
        yes if slab.hold else no,
    ]


def order_row(order, *quantity):
    return [order.order_id, order.grade, order.width_mm, order.gauge_mm, *quantity]


@contextmanager
def fresh_files():
    """Each drawn example needs a folder of its own."""
    with TemporaryDirectory() as folder:
        yield Files(Path(folder))
