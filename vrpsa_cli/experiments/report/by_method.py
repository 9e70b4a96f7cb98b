"""Tables that compare methods: with the best known costs, and with each other."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from statistics import fmean

import numpy as np

from vrpsa_cli.experiments.report.collect import StudyRow
from vrpsa_cli.experiments.report.grouping import Groups, Scenario, total
from vrpsa_cli.experiments.report.table import Cell, Column, Table
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.words import counted

TIE = 1e-7  # relative
POINTS = 100  # on a curve
GAP = "gap to the best known cost %"


def best_known(groups: Groups) -> dict[tuple[str, Scenario], tuple[float, str]]:
    """For each problem with a plan that costs anything: the cost, and where it is from."""
    known = {}
    for problem in groups.problems:
        rows = groups.rows(*problem)
        best = min((total(row) or 0.0 for row in rows), default=0.0)
        if record := next((row.record for row in rows if row.record), None):
            known[problem] = record, "NEW RECORD" if best < record * (1 - TIE) else "record"
        elif best:
            known[problem] = best, "these runs"
    return known


def records(groups: Groups) -> Table:
    rows: list[list[Cell]] = []
    complete: list[list[float]] = []
    for (name, scenario), (best, source) in best_known(groups).items():
        figures: list[float | None] = []
        for variant in groups.variants:
            runs = groups.rows(name, scenario, variant)
            gaps = [100 * ((total(row) or 0.0) / best - 1) for row in runs]
            mean = groups.counted(fmean(gaps), [name], scenario, variant) if gaps else None
            seconds = groups.value(lambda row: row.result.seconds, name, scenario, variant)
            figures += [mean, min(gaps, default=None), seconds and float(seconds)]
        rows.append([name, *groups.labels(scenario), best, source, *figures])
        if None not in figures[::3]:
            complete.append([math.nan if each is None else each for each in figures])
    note = "A gap is total cost over the best known, less 1: the mean and the best of the seeds."
    if complete:
        means = [None if math.isnan(mean := fmean(each)) else mean for each in zip(*complete)]
        rows.append(["mean", *[""] * (len(groups.axes) + 2), *means])
        note += f" Means cover the {counted(len(complete), 'row')} with a plan from every method."
    columns = [*map(Column, ("instance", *groups.axes)), Column("best known", 1), Column("from")]
    for variant in groups.variants:
        columns += [Column(f"{kind} gap % {variant}", 2, kind) for kind in ("mean", "best")]
        columns.append(Column(f"seconds {variant}", 2))
    return Table("records", "Gaps to the best known costs", columns, rows, note)


def comparison(groups: Groups) -> Table:
    """Seeds of one problem are not independent cases, so they are paired only if it is alone."""
    from scipy.stats import wilcoxon  # which is slow to import

    by_seed = len(groups.problems) == 1
    runs = {variant: defaultdict[object, list[float]](list) for variant in groups.variants}
    for row in groups.all_rows:
        case = str(row.result.parameters.get("seed")) if by_seed else (row.instance, row.scenario)
        runs[row.variant][case].append(_cost(row))
    rows: list[list[Cell]] = []
    for first, second in combinations(groups.variants, 2):
        shared = runs[first].keys() & runs[second].keys()
        leads = [_lead(fmean(runs[first][case]), fmean(runs[second][case])) for case in shared]
        decided = [lead for lead in leads if abs(lead) > TIE]
        wins = sum(lead > 0 for lead in decided)
        p = float(wilcoxon(decided).pvalue) if decided else None
        rows.append([first, second, wins, len(leads) - len(decided), len(decided) - wins, p])
    columns = [Column("method"), Column("against")]
    columns += [Column(title, 0) for title in ("wins", "ties", "losses")]
    columns.append(Column("p", 3, significant=True))
    cases = "a seed" if by_seed else "an instance and setting, by its mean over the seeds"
    note = f"A case is {cases}. It is lost if a run has no plan. p is from Wilcoxon's two-sided"
    note += " signed-rank test on relative differences, and is not corrected for several pairs."
    return Table("comparison", "Paired comparison of total cost", columns, rows, note)


def _cost(row: StudyRow) -> float:
    return (total(row) or 0.0) if row.result.has_plan else math.inf


def _lead(own: float, other: float) -> float:
    """By what share the own cost is the lower one: from -1 to 1."""
    if own == other:
        return 0.0
    return 1 - own / other if own < other else other / own - 1


def convergence(groups: Groups) -> Table:
    """A method's curve runs from when all its runs have a plan until the last has ended."""
    known = best_known(groups)
    shared = [p for p in known if all(groups.rows(*p, variant) for variant in groups.variants)]
    curves = {
        variant: [_history(row, known[p][0]) for p in shared for row in groups.rows(*p, variant)]
        for variant in groups.variants
    }
    spans = {
        variant: (max(each[0, 0] for each in runs), max(each[-1, 0] for each in runs))
        for variant, runs in curves.items()
        if runs
    }
    ends = [end for span in spans.values() for end in span]
    steps = np.geomspace(min(ends), max(ends), POINTS).round(3).tolist() if ends else []
    times = sorted({*steps, *ends})

    def means(time: float) -> Iterator[float | None]:
        for variant, (first, last) in spans.items():
            gaps = (run[run[:, 0].searchsorted(time, "right") - 1, 1] for run in curves[variant])
            yield fmean(gaps) if first <= time <= last else None

    rows: list[list[Cell]] = [[float(time), *means(time)] for time in times]
    columns = [Column("seconds", 3), *(Column(variant, 2) for variant in groups.variants)]
    note = f"Over the runs with a plan, in the {counted(len(shared), 'case')} where all have one."
    return Table("convergence", "Mean gap over time", columns, rows, note, "log steps", GAP, True)


def _history(row: StudyRow, best: float) -> Floats:
    """Rows of seconds and gap. The last is the end of the run."""
    points = np.array([*row.result.history, (row.result.seconds or 0.0, _cost(row))])
    seconds = np.maximum.accumulate(np.maximum(points[:, 0], 0.001))
    return np.column_stack([seconds, 100 * (points[:, 1] / best - 1)])


def profile(groups: Groups) -> Table:
    """Dolan and Moré's performance profile, on cost."""
    known, gaps = best_known(groups), {variant: list[float]() for variant in groups.variants}
    for row in groups.all_rows:
        if best := known.get((row.instance, row.scenario)):
            gaps[row.variant].append(round(100 * (_cost(row) / best[0] - 1), 5))
    gaps = {variant: own for variant, own in gaps.items() if own}
    steps = np.unique([0.0, *(gap for own in gaps.values() for gap in own if gap < math.inf)])
    steps = np.unique(np.quantile(steps, np.linspace(0, 1, POINTS), method="nearest"))
    shares = [100 * np.sort(own).searchsorted(steps, "right") / len(own) for own in gaps.values()]
    columns = [Column(GAP, 3), *(Column(variant, 2) for variant in gaps)]
    rows: list[list[Cell]] = np.column_stack([steps, *shares]).tolist()
    note, quantity = "A run without a plan is within no gap.", "runs within the gap %"
    return Table("profile", "Performance profile", columns, rows, note, "steps", quantity, True)
