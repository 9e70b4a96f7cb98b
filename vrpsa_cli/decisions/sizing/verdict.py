"""A sizing in plain words, for the terminal and the page."""

from vrpsa_cli.decisions.sizing.outcome import Row, Sizing
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.words import counted, money


def name_of(sizing: Sizing, row: Row) -> str:
    if row is sizing.rows[0]:
        return "Human drivers alone"
    return counted(row.shifts, "shift") if row.shifts else "AVs with no controller"


def hours_of(row: Row, day: Instance) -> str:
    spans = [
        f"{n} " * (row.shifts > 1) + f"from {day.when(start)} to {day.when(end)}"
        for start, end, n in row.roster
    ]
    return ", ".join(spans)


def decision(sizing: Sizing, day: Instance) -> str:
    if sizing.recommended is None:
        return (
            f"There is no plan to recommend. With human drivers alone, {sizing.rows[0].reason}. "
            "Try a looser target, more vehicles or a longer time limit."
        )
    row = sizing.rows[sizing.recommended]
    vans, cost = counted(row.hdvs, "human-driven vehicle"), money(row.daily_cost or 0.0)
    if sizing.recommended == 0:
        return (
            f"Autonomous vehicles do not pay here: run {vans} and staff nobody, for {cost} a day."
        )
    staff = "nobody"
    if row.shifts:
        staff = f"{counted(row.shifts, 'controller shift')} ({hours_of(row, day)})"
    choice = f"Run {counted(row.avs, 'autonomous vehicle')} and {vans}, and staff {staff}"
    if row.saving is None:
        return f"{choice}, for {cost} a day; human drivers alone found no plan to compare it with."
    year = money(float(f"{row.saving * sizing.parameters['days_per_year']:.3g}"))
    return (
        f"{choice}, to save {money(row.saving)} a day and {year} a year over human drivers alone."
    )


def caveats(sizing: Sizing) -> list[str]:
    """What might change the decision."""
    lines = []
    if (even := sizing.break_even_shift_cost) is not None:
        given = money(sizing.parameters["shift_cost"])
        paying = (
            f"Controllers pay as long as a shift costs less than {money(even)}; it costs {given}."
        )
        lines.append(
            paying if even else "Controllers would not pay even if their shifts were free."
        )
    if sizing.recommended is not None and sizing.search_noise is not None:
        best, noise = sizing.rows[sizing.recommended], sizing.search_noise
        close = [
            f"\N{LEFT DOUBLE QUOTATION MARK}{name_of(sizing, row)}\N{RIGHT DOUBLE QUOTATION MARK}"
            for row in sizing.rows
            if row is not best and row.daily_cost is not None
            if row.daily_cost - (best.daily_cost or 0.0) <= noise
        ]
        varies = f"Planning again may change a daily cost by about {money(noise)}"
        if close:
            lines.append(f"{varies}. So this is too close to call against {' and '.join(close)}.")
        else:
            lines.append(f"{varies}, which is less than the lead over any other choice shown.")
    return lines
