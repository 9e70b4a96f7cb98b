"""Chooses a study's tables from the axes that vary."""

from collections import Counter
from dataclasses import replace

from vrpsa_cli.experiments.report import by_axis, by_instance, by_method
from vrpsa_cli.experiments.report.collect import Study
from vrpsa_cli.experiments.report.flat import all_runs
from vrpsa_cli.experiments.report.grouping import Groups
from vrpsa_cli.experiments.report.table import Cell, Column, Table
from vrpsa_cli.experiments.store import NO_REFERENCE
from vrpsa_cli.words import counted

MOST_PROBLEMS = 50


def make_tables(study: Study) -> list[Table]:
    groups, tables = Groups(study), [_runs(study), all_runs(study)]
    if problems := _problems(study):
        tables.append(problems)
    if not groups.cells:
        return tables
    if not study.axes:
        tables += [by_instance.costs(groups), by_instance.ratios(groups)]
    elif study.axes == ["budget"]:
        tables += [by_axis.controllers(groups, instance) for instance in groups.instances]
    elif not groups.common:  # each instance has settings of its own, so there are no fair means
        tables.append(by_instance.listing(groups))
    elif study.axes == ["divisions"]:
        tables += [by_axis.density(groups), by_axis.means(groups)]
    else:
        tables += by_axis.heat_maps(groups) if len(study.axes) == 2 else []
        tables.append(by_axis.means(groups))
    if any(row.result.lower_bound is not None for row in study.rows if row.result.has_plan):
        tables.append(by_instance.gaps(groups))
    if seeds := any(len(rows) > 1 for rows in groups.cells.values()):
        tables.append(by_instance.spread(groups))
    methods = len(groups.variants) > 1
    tables.append(replace(by_method.records(groups), on_request=not (seeds or methods)))
    if methods:
        tables.append(by_method.comparison(groups))
    if seeds or methods:
        tables += [by_method.convergence(groups), by_method.profile(groups)]
    return tables


def _runs(study: Study) -> Table:
    counts = Counter[str](row.result.status for row in study.rows if not row.result.failed)
    counts.update(state for _, state, _ in study.problems)
    states = ["optimal", "feasible", "infeasible", "no_solution", "failed", "missing", "unreadable"]
    states += ["invalid"] * bool(counts["invalid"])
    columns = [Column(title.replace("_", " "), 0) for title in ("runs", *states)]
    cells: list[Cell] = [counts.total(), *(counts[state] for state in states)]
    notes = []
    if stopped := sum(row.result.interrupted for row in study.rows):
        notes.append(f"Interrupted: {stopped}.")
    if large := sum(NO_REFERENCE in row.result.notes for row in study.rows):
        notes.append(f"Too large for a reference: {large}.")
    if study.superseded:
        notes.append(f"The latest sweep replaced {counted(study.superseded, 'older result')}.")
    if study.nameless:
        key = '"instance": {"name": "NAME"}'
        notes.append(f"Files that lack {key} go by their own names: {study.nameless}.")
    if study.unchecked:
        cause = "the instance was not found; give it with --instance"
        notes.append(f"Could not check {counted(study.unchecked, 'plan')}, as {cause}.")
    if warning := study.mixed_versions():
        notes.append(warning)
    return Table("runs", "Runs", columns, [cells], " ".join(notes))


def _problems(study: Study) -> Table | None:
    if not study.problems:
        return None
    ordered = sorted(study.problems, key=lambda problem: problem[1] == "missing")
    rest = len(ordered) - MOST_PROBLEMS
    columns = [Column("file"), Column("state"), Column("reason")]
    rows = [list[Cell](problem) for problem in ordered[:MOST_PROBLEMS]]
    note = f"And {rest} more." if rest > 0 else ""
    return Table("problems", "Runs with no valid result", columns, rows, note)
