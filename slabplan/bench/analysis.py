"""The experiment's tables and plots."""

import io
from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean, stdev
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import wilcoxon

from slabplan.bench.experiment import ABLATIONS, METHODS, Outcome

Rows = list[list[str]]
SEARCHES = METHODS[1:]
LEVEL = 0.05


class Analysis:
    def __init__(self, outcomes: Iterable[Outcome]) -> None:
        self._runs: dict[str, dict[str, list[Outcome]]] = defaultdict(lambda: defaultdict(list))
        for outcome in outcomes:
            self._runs[outcome.case][outcome.method].append(outcome)

    def tables(self) -> dict[str, Rows]:
        """By title; the first row is the header."""
        return {
            "Cost: mean and standard deviation": self._costs_table(),
            "Percent above the optimum, or (in brackets) above the best plan found": self._gaps_table(),
            "Seconds a run": self._times_table(),
            f"Wilcoxon signed-rank test of ide against cde, paired by seed, at {LEVEL:.0%}": self._test_table(),
        }

    def _costs(self, case: str, method: str) -> list[float]:
        runs = sorted(self._runs[case][method], key=lambda outcome: outcome.seed)
        return [outcome.cost for outcome in runs if outcome.cost is not None]

    def _is_proven(self, case: str) -> bool:
        return self._runs[case]["exact"][0].status == "optimal"

    def _best(self, case: str) -> float:
        return min(cost for method in METHODS for cost in self._costs(case, method))

    def _gap(self, case: str, method: str) -> float:
        return 100 * (fmean(self._costs(case, method)) / self._best(case) - 1) if self._best(case) else 0

    def _costs_table(self) -> Rows:
        rows = [["case", "exact", *SEARCHES]]
        for case, runs in self._runs.items():
            exact = runs["exact"][0]
            proof = "optimal" if self._is_proven(case) else f"bound {exact.bound or 0:,.1f}"
            rows.append([case, "declined" if exact.cost is None else f"{exact.cost:,.1f}, {proof}"])
            for costs in (self._costs(case, method) for method in SEARCHES):
                rows[-1].append(f"{fmean(costs):,.1f}" + (f" ± {stdev(costs):,.1f}" if len(costs) > 1 else ""))
        return rows

    def _gaps_table(self) -> Rows:
        rows = [["case", *SEARCHES]]
        for case in self._runs:
            form = "{:z.2f}" if self._is_proven(case) else "({:z.2f})"
            rows.append([case, *(form.format(self._gap(case, method)) for method in SEARCHES)])
        for label, cases in (
            ("mean, proven", list(filter(self._is_proven, self._runs))),
            ("mean, all", list(self._runs)),
        ):
            if cases:
                rows.append(
                    [label, *(f"{fmean(self._gap(case, method) for case in cases):z.2f}" for method in SEARCHES)]
                )
        return rows

    def _times_table(self) -> Rows:
        rows = [
            [case, *(f"{fmean(each.seconds for each in runs[method]):.2f}" for method in METHODS)]
            for case, runs in self._runs.items()
        ]
        return [["case", *METHODS], *rows]

    def _test_table(self) -> Rows:
        rows = [["case", "ide cheaper", "cde cheaper", "p", "verdict"]]
        for case in self._runs:
            differences = np.round(np.subtract(self._costs(case, "ide"), self._costs(case, "cde")), 6)
            p = float(wilcoxon(differences).pvalue) if np.count_nonzero(differences) > 1 else 1.0
            verdict = "no difference" if p >= LEVEL else "ide is better" if differences.mean() < 0 else "cde is better"
            rows.append([case, str((differences < 0).sum()), str((differences > 0).sum()), f"{p:.2g}", verdict])
        return rows

    def convergence_plot(self) -> bytes:
        cases = list(self._runs)[-6:]
        columns = min(3, len(cases))
        figure = Figure((4 * columns, 3 * -(-len(cases) // columns) + 0.5), layout="constrained")
        for index, case in enumerate(cases, start=1):
            axes = figure.add_subplot(-(-len(cases) // columns), columns, index)
            for method in ("ide", "cde", *ABLATIONS):
                if curves := [outcome.curve for outcome in self._runs[case][method] if outcome.curve]:
                    generations, costs = np.mean(curves, axis=0).T
                    axes.plot(generations, costs, "--" if method in ABLATIONS else "-", label=method, linewidth=1.2)
            axes.axhline(self._best(case), color="black", linewidth=0.8, label="best plan found")
            axes.set(title=case.replace("$", r"\$"), xlabel="generation", ylabel="best cost, mean of runs")
        figure.legend(*figure.axes[-1].get_legend_handles_labels(), loc="outside lower center", ncols=2 * columns)
        return _png(figure)

    def gaps_plot(self) -> bytes:
        figure = Figure((10, 4), layout="constrained")
        axes, labels = figure.add_subplot(), [case.replace("$", r"\$") for case in self._runs]
        for method in ("ide", "cde", "manual", "hybrid"):
            axes.plot(labels, [self._gap(case, method) for case in self._runs], "o-", label=method)
        axes.set_yscale("symlog", linthresh=1)
        axes.set(xlabel="case", ylabel="percent above the best plan found", ylim=(-0.1, None))
        axes.tick_params("x", rotation=30)
        figure.legend(loc="outside right upper")
        return _png(figure)


def _png(figure: Any) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=90)
    return stream.getvalue()


def markdown(tables: dict[str, Rows]) -> str:
    lines = []
    for title, (header, *rows) in tables.items():
        lines += [f"## {title}", "", *(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)), ""]
    return "\n".join(lines)
