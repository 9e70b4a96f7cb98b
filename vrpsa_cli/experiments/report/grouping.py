"""Groups a study's results by instance, scenario and method, and takes fair means."""

from collections import Counter, defaultdict
from collections.abc import Callable
from fractions import Fraction
from statistics import fmean
from typing import Any

from vrpsa_cli.experiments.report.collect import Study, StudyRow
from vrpsa_cli.experiments.report.saving import Saving
from vrpsa_cli.experiments.report.table import Partial
from vrpsa_cli.formats.benchmark_file import natural

Measure = Callable[[StudyRow], float | None]
Scenario = tuple[Any, ...]


def routing(row: StudyRow) -> float | None:
    return row.result.routing_cost


def total(row: StudyRow) -> float | None:
    return row.result.total_cost


def f1(row: StudyRow) -> float | None:
    return row.result.reference.get("av_cost")


def f2(row: StudyRow) -> float | None:
    return row.result.reference.get("hdv_cost")


def ratio(top: Measure, bottom: Measure) -> Measure:
    def measure(row: StudyRow) -> float | None:
        a, b = top(row), bottom(row)
        return a / b if a is not None and b else None

    return measure


def label(axis: str, value: Any) -> str:
    if value is None:
        return "default"
    if isinstance(value, bool):
        return "on" if value else "off"
    if axis == "budget_factor" and isinstance(value, float):
        fraction = Fraction(value).limit_denominator(12)
        return str(fraction) if abs(fraction - value) < 1e-9 else f"{value:g}"
    return f"{value:g}" if isinstance(value, float) else str(value)


class Groups:
    """Only results with a plan are measured. Repeats, such as seeds, are averaged."""

    def __init__(self, study: Study) -> None:
        self.axes, self.saving = study.axes, Saving(row.result for row in study.rows)
        self.all_rows = study.rows
        self.cells: dict[tuple[str, Scenario, str], list[StudyRow]] = defaultdict(list)
        self.runs = Counter((row.instance, row.scenario, row.variant) for row in study.rows)
        for row in study.rows:
            if row.result.has_plan:
                self.cells[row.instance, row.scenario, row.variant].append(row)
        self.instances = sorted({row.instance for row in study.rows}, key=natural)
        self.variants = sorted({row.variant for row in study.rows}, key=_method_order)
        self.scenarios = sorted({row.scenario for row in study.rows}, key=order)
        present = {(row.instance, row.scenario) for row in study.rows}
        self.problems = sorted(present, key=lambda pair: (natural(pair[0]), order(pair[1])))
        compared = {(scenario, variant) for _, scenario, variant in self.cells}
        self.common = [i for i in self.instances if all((i, *c) in self.cells for c in compared)]

    def rows(self, instance: str, scenario: Scenario, variant: str | None = None) -> list[StudyRow]:
        variants = self.variants if variant is None else [variant]
        return [row for v in variants for row in self.cells.get((instance, scenario, v), [])]

    def value(
        self, measure: Measure, instance: str, scenario: Scenario, variant: str | None
    ) -> float | None:
        found = [v for v in map(measure, self.rows(instance, scenario, variant)) if v is not None]
        return self.counted(fmean(found), [instance], scenario, variant) if found else None

    def mean(self, measure: Measure, scenario: Scenario, variant: str | None) -> float | None:
        """Over the instances that have a plan everywhere; None unless each has a value."""
        values = [self.value(measure, instance, scenario, variant) for instance in self.common]
        found = [value for value in values if value is not None]
        if not found or len(found) < len(values):
            return None
        return self.counted(fmean(found), self.common, scenario, variant)

    def counted(
        self, mean: float, instances: list[str], scenario: Scenario, variant: str | None
    ) -> float:
        """The mean, marked if some of its runs have no plan. References belong to no variant."""
        if variant is None:
            return mean
        found = sum(len(self.rows(instance, scenario, variant)) for instance in instances)
        return Partial.of(
            mean, found, sum(self.runs[name, scenario, variant] for name in instances)
        )

    def saved(self, row: StudyRow) -> float | None:
        return self.saving.percent(row.result)

    def labels(self, scenario: Scenario) -> list[str]:
        return [label(axis, value) for axis, value in zip(self.axes, scenario)]

    @property
    def coverage(self) -> str:
        note = f"Means cover the {len(self.common)} of {len(self.instances)} instances"
        left_out = [instance for instance in self.instances if instance not in self.common]
        names = ", ".join(left_out[:10])
        if len(left_out) > 10:
            names += ", ..."
        return f"{note} that have a plan in every cell" + (f"; not {names}." if names else ".")


def order(scenario: Scenario) -> list[tuple[float, str]]:
    return [(v, "") if isinstance(v, int | float) else (-1.0, str(v or "")) for v in scenario]


def _method_order(variant: str) -> Any:
    return not variant.startswith("two-phase"), natural(variant)
