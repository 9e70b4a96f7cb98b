"""Tables with a row per scenario."""

from vrpsa_cli.experiments.report.grouping import (
    Groups,
    Measure,
    f1,
    f2,
    label,
    order,
    ratio,
    routing,
    total,
)
from vrpsa_cli.experiments.report.table import Cell, Column, Table
from vrpsa_cli.formats.files import file_stem


def _measures(groups: Groups) -> dict[str, tuple[Measure, str, int]]:
    return {
        "ratio": (ratio(routing, f1), "routing cost / f1", 3),
        "saving": (groups.saved, groups.saving.title, 2),
    }


def means(groups: Groups) -> Table:
    measures = [(total, "total cost", 1), *_measures(groups).values()]
    columns = [*map(Column, (*groups.axes, "method")), *(Column(t, d) for _, t, d in measures)]
    rows: list[list[Cell]] = [
        [
            *groups.labels(scenario),
            variant,
            *(groups.mean(m, scenario, variant) for m, _, _ in measures),
        ]
        for scenario in groups.scenarios
        for variant in groups.variants
    ]
    return Table("means", "Means by setting", columns, rows, groups.coverage)


def heat_maps(groups: Groups) -> list[Table]:
    """The first axis by the second: budget by horizon, or one cost factor by the other."""
    first, second = groups.axes
    down, across = (
        sorted({s[at] for s in groups.scenarios}, key=lambda v: order((v,))) for at in (0, 1)
    )
    tables = []
    for name, (measure, quantity, digits) in _measures(groups).items():
        for variant in groups.variants:
            columns = [
                Column(f"{first} / {second}"),
                *(Column(label(second, b), digits) for b in across),
            ]
            rows: list[list[Cell]] = [
                [label(first, a), *(groups.mean(measure, (a, b), variant) for b in across)]
                for a in down
            ]
            stem, title = file_stem(f"{name}-{variant}"), f"Mean {quantity}: {variant}"
            tables.append(Table(stem, title, columns, rows, groups.coverage, "heat", quantity))
    return tables


def density(groups: Groups) -> Table:
    series: list[tuple[Measure, str | None]] = [
        (f1, None),
        *((routing, v) for v in groups.variants),
    ]
    columns = [Column("divisions"), *(Column(v or "f1", 3, "cost" if v else "") for _, v in series)]
    rows: list[list[Cell]] = [
        [*groups.labels(scenario), *(groups.mean(ratio(m, f2), scenario, v) for m, v in series)]
        for scenario in groups.scenarios
    ]
    title = "Mean routing cost over f2, by density of AV-enabled roads"
    return Table("density", title, columns, rows, groups.coverage, "lines", "routing cost / f2")


def controllers(groups: Groups, instance: str) -> Table:
    """Each cell has the best plan that needs at most its row's controllers, from any row's runs."""
    measures: list[tuple[Measure, str, int]] = [
        (total, "", 1),
        (groups.saved, f"{groups.saving.title} ", 2),
        (lambda row: row.avs, "AVs ", 0),
    ]
    series = [(m, prefix + v, digits, v) for m, prefix, digits in measures for v in groups.variants]
    columns = [Column("controllers")]
    columns += [Column(title, digits, "cost" * (m is total)) for m, title, digits, _ in series]
    scenarios = [scenario for name, scenario in groups.problems if name == instance]
    runs = [row for scenario in scenarios for row in groups.rows(instance, scenario)]
    budgets = {budget for (budget,) in scenarios if budget is not None}
    rows: list[list[Cell]] = []
    for budget in sorted(budgets | {row.result.parameters.get("budget", 0) for row in runs}):
        fitting = [row for row in runs if (row.result.peak_controllers or 0) <= budget]
        dearest_first = sorted(fitting, key=lambda row: -(total(row) or 0.0))
        best = {row.variant: row for row in dearest_first}
        rows.append([str(budget), *(m(best[v]) if v in best else None for m, _, _, v in series)])
    stem, title = (
        file_stem(f"controllers-{instance}"),
        f"Total cost by number of controllers: {instance}",
    )
    note = f"The best plan with at most that many. {groups.saving.note}"
    return Table(stem, title, columns, rows, note, "lines", "total cost")
