from dataclasses import replace

import pytest
from openpyxl import load_workbook

from slabplan import solve
from slabplan.api import write_plan
from slabplan.bench.generator import made_up_case
from slabplan.model.evaluator import evaluate
from slabplan.model.fit import fits
from slabplan.reports.json_file import plan_document
from slabplan.reports.report import Report
from tests.builders import at, order, plan_of, problem_of, sheet_rows, slab
from tests.inputs.sample import SLAB_ROWS


@pytest.mark.parametrize(("coils", "shuffles"), [("C B A", 0), ("A B C", 2), ("B", 1), ("B A B", 1)])
@pytest.mark.parametrize("layers_from", ["bottom", "top"])
def test_shuffles(coils, shuffles, layers_from):
    layers = [1, 2, 7] if layers_from == "bottom" else [7, 2, 1]
    slabs = [slab(name, pile=pile, layer=layer) for name, pile, layer in zip("ABC", "pPp", layers, strict=True)]
    problem = problem_of([order("O")], slabs, yard={"shuffle_cost": 3, "layers_from": layers_from})
    plan = plan_of(" ".join(f"{name}:O" for name in coils.split()))
    assert evaluate(problem, plan).cost.shuffles == 3 * shuffles


def test_a_slab_that_has_cooled_is_charged_cold_but_not_before_it_is_there():
    # Cut at 800 °C three hours ago, it has 25 + 775 / e ** (3 / 12) = 629 °C; nine hours on, it has 310 °C.
    slabs = [slab("S", available_at=at(hours=-3)), slab("T", available_at=at(hours=7), temperature_c=400)]
    problem = problem_of([order("O", quantity_t=49)], slabs, furnace={"cut_c": 800})
    schedule = plan_document(Report(problem, plan_of("T:O S:O")))["schedule"]
    assert [round(row["charge_c"]) for row in schedule] == [400, 309]
    assert [row["furnace_by"] for row in schedule] == [at(hours=7), at(hours=6, seconds=100)]
    assert schedule[0]["fuel_gj"] == pytest.approx(25 * (1.35 - 0.07 * 3.75))


def piled(*places):
    header = [*SLAB_ROWS[0], "Row", "Bay", "Stack", "Level"]
    return [
        header,
        *([*row, number, *place] for number, (row, place) in enumerate(zip(SLAB_ROWS[1:], places, strict=True))),
    ]


def test_a_pile_is_joined_from_its_columns_but_not_from_a_row_number(files):
    slabs = files.slabs(piled(("A", 1, 1), ("A", 1, "2"), ("A", None, 1)))
    assert [(each.pile_key, each.layer) for each in slabs] == [("a-1", 1), ("a-1", 2), ("", 1)]


@pytest.mark.parametrize(("layer", "words"), [(1, "two slabs lie in one place"), ("top", "layer is not a number")])
def test_a_doubt_is_a_fault_only_where_shuffles_have_a_price(files, layer, words):
    rows = piled(("A", 1, 1), ("A", 1, layer), ("A", 1, 3))
    assert words in files.said(slabs=rows)
    assert not files.slabs(rows)[1].pile_key
    assert words in files.faults(slabs=rows, mill="[yard]\nshuffle_cost = 5")


def test_the_crews_sheets_are_there_only_with_their_data(tmp_path):
    slabs = [slab("A", pile="P", layer=1, temperature_c=700), slab("B", pile="P", layer=2)]
    for yard, sheets in ((slabs, {"Furnace", "Crane"}), ([slab("A"), slab("B")], {"Furnace"})):
        write_plan(problem_of([order("O")], yard), plan_of("A:O"), tmp_path / f"{len(sheets)}.xlsx")
        assert (
            set(load_workbook(tmp_path / f"{len(sheets)}.xlsx").sheetnames) & {"Furnace", "Crane", "To cast"} == sheets
        )
    (crane,), (furnace,) = (sheet_rows(tmp_path / "2.xlsx", title) for title in ("Crane", "Furnace"))
    assert (crane["pile"], crane["layer"], crane["lift_first"]) == ("P", 1, "B")
    assert (furnace["charged"], furnace["charge_c"]) == ("hot", 700)


@pytest.mark.parametrize("seed", range(4))
def test_the_slabs_to_cast_let_the_orders_be_made(seed):
    whole = made_up_case(90, 30, seed=seed)
    problem = replace(whole, slabs=tuple(each for each in whole.slabs if each.grade != whole.slabs[0].grade))
    before = Report(problem, solve(problem, generations=10, threads=1).plan)
    requests = [request for request in before.casting_requests if request.kind]
    wanted = {order_id for request in requests for order_id in request.slabs}
    unfit = {each.order_id for each in problem.orders if not any(fits(problem, one, each) for one in problem.slabs)}
    assert set() < unfit <= {order_id for request in before.casting_requests for order_id in request.slabs}
    assert 0 < len(requests) < len(wanted)
    assert {request.kind[1:3] for request in requests} <= {(each.width_mm, each.thickness_mm) for each in problem.slabs}

    cast = [request.kind.slab() for request in requests for _ in range(sum(request.slabs.values()))]
    cast = [each.model_copy(update={"slab_id": f"N{number}"}) for number, each in enumerate(cast)]
    dear = problem.settings.changed("orders.short_cost_per_t", 1000)
    supplied = replace(problem, slabs=(*problem.slabs, *cast), settings=dear)
    after = evaluate(supplied, solve(supplied, generations=30, threads=1).plan)
    assert wanted <= {each.order.order_id for each in after.orders if each.is_complete}
