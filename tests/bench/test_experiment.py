import json

import pytest

from slabplan.bench.analysis import Analysis
from slabplan.bench.experiment import METHODS, SIZES, Outcome, generated_cases
from slabplan.inputs.reading import Reading
from tests.builders import at
from tests.optional import needs_ortools


def test_the_cases_have_the_papers_sizes_and_are_seeded():
    cases = generated_cases(SIZES)
    assert [(len(each.slabs), len(each.orders)) for each in cases.values()] == list(SIZES)
    assert cases == generated_cases(SIZES)


@needs_ortools
def test_bench_keeps_its_results_and_resumes(run, tiny, tmp_path):
    command = "bench", tiny[0].parent, "--runs", "2", "--generations", "3"
    assert "20 runs in all; 0 are already" in run(*command)
    record = tmp_path / "bench-results" / "runs.jsonl"
    record.write_bytes(record.read_bytes()[:-20])
    assert "19 are already" in run(*command)
    assert "optimal" in (record.parent / "results.md").read_text(encoding="utf-8")
    assert (record.parent / "convergence.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads(record.read_text(encoding="utf-8").splitlines()[-1])["method"] == METHODS[-1]
    assert "1 are already" in run(*command[:-1], "4")  # only the exact run has the same bounds


@pytest.mark.parametrize(("cde_extra", "verdict"), [(10, "ide is better"), (-1, "cde is better"), (0, "no difference")])
def test_the_gaps_and_the_wilcoxon_test(cde_extra, verdict):
    outcomes = [Outcome("case", "exact", 0, "", "optimal", 100, 100)]
    for method in METHODS[1:]:
        extra = cde_extra * (method == "cde")
        outcomes += [Outcome("case", method, seed, "", "generations", 102 + seed + extra) for seed in range(9)]
    costs, gaps, _, test = Analysis(outcomes).tables().values()
    assert dict(zip(*costs, strict=True))["ide"] == "106.0 ± 2.7"
    assert dict(zip(*gaps[:2], strict=True))["cde"] == f"{6 + cde_extra:.2f}"
    assert test[1][-1] == verdict


@needs_ortools
def test_bench_resumes_with_the_start_that_it_began_with(run, tiny, monkeypatch):
    (tiny[0].parent / "mill.toml").unlink()
    command = "bench", tiny[0].parent, "--runs", "1", "--generations", "1"
    for minutes, words in ((0, "11 runs in all; 0 are"), (7, "11 runs in all; 11 are")):
        monkeypatch.setattr(Reading, "now", lambda _, minutes=minutes: at(minutes=minutes))
        assert words in run(*command)
