"""Tables with a row per instance."""

import csv
from functools import cache
from importlib.resources import files
from statistics import fmean, stdev

from vrpsa_cli.experiments.report.collect import StudyRow
from vrpsa_cli.experiments.report.grouping import Groups, Measure, f1, f2, ratio, routing, total
from vrpsa_cli.experiments.report.table import Cell, Column, Table
from vrpsa_cli.words import counted

REFERENCES = "f1 is HGS with only AVs and no budget or horizon; f2 is HGS with only HDVs."


@cache
def _published() -> dict[str, dict[str, str]]:
    """Appendix D of Hu and Samaranayake (arXiv 2502.03655)."""
    text = files("vrpsa_cli.experiments").joinpath("published.csv").read_text("utf-8")
    return {row["instance"]: row for row in csv.DictReader(text.splitlines())}


def _paper(column: str) -> Measure:
    def measure(row: StudyRow) -> float | None:
        entry = _published().get(row.result.instance.name)
        return float(entry[column]) if entry and row.result.paper_settings else None

    return measure


def _series(groups: Groups) -> list[tuple[str, Measure, str | None]]:
    """The routing costs to show. The paper's are among them only if its settings were used."""
    series: list[tuple[str, Measure, str | None]] = [("f2", f2, None)]
    for title, column in (
        ("random", "paper_random_order_cost"),
        ("priority", "paper_priority_cost"),
    ):
        if any(groups.value(_paper(column), name, (), None) for name in groups.instances):
            series.append((f"paper {title}", _paper(column), None))
    return series + [(variant, routing, variant) for variant in groups.variants]


def _per_instance(
    groups: Groups, series: list[tuple[str, Measure, str | None]]
) -> list[list[Cell]]:
    rows: list[list[Cell]] = [
        [name, *(groups.value(measure, name, (), variant) for _, measure, variant in series)]
        for name in groups.instances
    ]
    return [*rows, ["mean", *(groups.mean(measure, (), variant) for _, measure, variant in series)]]


def costs(groups: Groups) -> Table:
    series = [("f1", f1, None), *_series(groups)]
    columns = [Column("instance"), *(Column(t, 1, "cost" if v else "") for t, _, v in series)]
    note = f"{REFERENCES} {groups.coverage}"
    return Table("costs", "Routing cost", columns, _per_instance(groups, series), note)


def ratios(groups: Groups) -> Table:
    series = [(title, ratio(measure, f1), variant) for title, measure, variant in _series(groups)]
    columns = [Column("instance"), *(Column(t, 3, "cost" if v else "") for t, _, v in series)]
    rows, title = _per_instance(groups, series), "Routing cost over f1"
    return Table("ratios", title, columns, rows, groups.coverage, "points", "routing cost / f1")


def listing(groups: Groups) -> Table:
    """A row for each instance, setting and method that has a plan."""
    measures = total, ratio(routing, f1), groups.saved
    rows: list[list[Cell]] = [
        [
            name,
            *groups.labels(own),
            variant,
            *(groups.value(m, name, own, variant) for m in measures),
        ]
        for name, own in groups.problems
        for variant in groups.variants
        if groups.rows(name, own, variant)
    ]
    columns = [*map(Column, ("instance", *groups.axes, "method")), Column("total cost", 1)]
    columns += [Column("routing cost / f1", 3), Column(groups.saving.title, 2)]
    note = "There are no means, since no instance has a plan under every setting."
    return Table("plans", "Cost by instance and setting", columns, rows, note)


def gaps(groups: Groups) -> Table:
    """A bound holds for the problem, so the best one from any method serves all its plans."""
    rows: list[list[Cell]] = []
    proven, complete = 0, []
    for name, scenario in groups.problems:
        results = [row.result for row in groups.rows(name, scenario)]
        if not (bounds := [r.lower_bound for r in results if r.lower_bound is not None]):
            continue
        bound, optimal = max(bounds), any(result.status == "optimal" for result in results)
        totals = [groups.value(total, name, scenario, variant) for variant in groups.variants]
        percent = [cost and 100 * (1 - bound / cost) for cost in totals]
        best = min(result.total_cost or 0.0 for result in results)
        rows.append(
            [name, *groups.labels(scenario), "yes" if optimal else "no", best, bound, *percent]
        )
        proven += optimal
        complete += [[p or 0.0 for p in percent]] if None not in percent else []
    note = f"{proven} of {len(rows)} are proven optimal. The gap is 1 - bound / total cost."
    if complete:
        rows.append(["mean", *[""] * (len(groups.axes) + 3), *map(fmean, zip(*complete))])
        note += f" Means cover the {counted(len(complete), 'row')} with a plan from every method."
    columns = [Column(title) for title in ("instance", *groups.axes, "optimal")]
    columns += [Column("best total", 1), Column("lower bound", 1)]
    columns += [Column(f"gap % {variant}", 2, "gap") for variant in groups.variants]
    return Table("gaps", "Proven gaps on total cost", columns, rows, note)


def spread(groups: Groups) -> Table:
    rows: list[list[Cell]] = []
    for name, scenario in groups.problems:
        for variant in groups.variants:
            values = [total(row) or 0.0 for row in groups.rows(name, scenario, variant)]
            if len(values) > 1:
                mean = groups.value(total, name, scenario, variant)
                figures = len(values), mean, stdev(values), min(values), max(values)
                rows.append([name, *groups.labels(scenario), variant, *figures])
    columns = [*map(Column, ("instance", *groups.axes, "method")), Column("runs", 0)]
    columns += [Column(title, 1) for title in ("mean", "sd", "min", "max")]
    return Table("seeds", "Total cost over seeds", columns, rows, "Other tables use the mean.")
