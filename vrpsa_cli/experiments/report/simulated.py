"""Tables of simulations."""

from vrpsa_cli.experiments.report.grouping import label, order
from vrpsa_cli.experiments.report.saving import Saving
from vrpsa_cli.experiments.report.table import Cell, Column, Table
from vrpsa_cli.problem.disturbances import conditions_of
from vrpsa_cli.problem.result import Result
from vrpsa_cli.simulation.outcome import Simulation


def _conditions(simulation: Simulation, in_seconds: bool) -> str:
    return (
        f"{conditions_of(simulation.parameters, in_seconds)}, seed {simulation.parameters['seed']}"
    )


def delays(simulation: Simulation, in_seconds: bool) -> Table:
    """A row for each number of controllers."""
    unit = " (s)" if in_seconds else ""
    titles = f"mean wait{unit}", f"95% wait{unit}", "late stops %", "late days %"
    columns = [Column("controllers", 0), *(Column(title, 2) for title in titles)]
    columns += [Column(title, 2) for title in ("at least %", "at most %", "busy %")]
    rows: list[list[Cell]] = []
    for row in simulation.rows:
        shares = row.late_stops, row.late_days, *row.intervals["late_days"], row.busy
        rows.append([row.controllers, row.mean_wait, row.wait_95, *(100 * s for s in shares)])
    title = f"{simulation.instance.name}: {_conditions(simulation, in_seconds)}"
    if simulation.rows[0].roster is not None:
        title += ", with a roster"
    return Table("delays", title, columns, rows, "The bounds on late days have 95% confidence.")


def decision(plans: list[tuple[Result, Simulation]], numbers: list[int], in_seconds: bool) -> Table:
    """A row for each plan: what it costs and saves, and how often it runs late.

    With no `numbers`, each plan has its own controllers.
    """
    keys = [
        key
        for key in sorted({key for result, _ in plans for key in result.parameters})
        if len({repr(result.parameters.get(key)) for result, _ in plans}) > 1
    ]
    saving = Saving(result for result, _ in plans)
    columns = [*map(Column, keys), Column("total cost", 1), Column(saving.title, 2)]
    staffing = [f"{number} on duty" for number in numbers] or ["as planned"]
    columns += [Column(f"{title}: {what}", 2) for title in staffing for what in ("days", "stops")]
    rows: list[list[Cell]] = []
    for result, simulation in sorted(
        plans, key=lambda plan: order(tuple(map(plan[0].parameters.get, keys)))
    ):
        shown = simulation.rows[: len(staffing)]
        late = [100 * share for row in shown for share in (row.late_days, row.late_stops)]
        settings = [label(key, result.parameters.get(key)) for key in keys]
        rows.append([*settings, result.total_cost, saving.percent(result), *late])
    title = f"Cost, saving and lateness: {plans[0][1].instance.name}"
    note = f"{saving.note} The last columns give the late days and late stops in %"
    note += f", over {_conditions(plans[0][1], in_seconds)}."
    return Table("decision", title, columns, rows, note)
