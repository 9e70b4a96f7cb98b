"""A sizing in plain words, for the terminal and the page."""

from vrpsa_cli.decisions.sizing.break_even import prices_of, turns
from vrpsa_cli.decisions.sizing.outcome import Row, Sizing
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.words import counted, money, stops_a_day

_QUOTED = "\N{LEFT DOUBLE QUOTATION MARK}{}\N{RIGHT DOUBLE QUOTATION MARK}"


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
    choice = _choice(sizing, row, day)
    if row.unserved:
        choice += f" This {left_out(row)}."
    if rivals := _rivals(sizing):
        names = " and ".join(_QUOTED.format(name_of(sizing, each)) for each in (row, *rivals))
        return f"This is too close to call between {names}.{_more_effort(sizing)} For now: {choice}"
    return "Autonomous vehicles do not pay here. " * (sizing.recommended == 0) + choice


def _choice(sizing: Sizing, row: Row, day: Instance) -> str:
    vans, cost = counted(row.hdvs, "human-driven vehicle"), money(row.daily_cost or 0.0)
    if sizing.recommended == 0:
        return f"Run {vans} and staff nobody, for {cost} a day."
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


def left_out(row: Row) -> str:
    return f"leaves out {stops_a_day(row.unserved)}"


def _rivals(sizing: Sizing) -> list[Row]:
    """The other choices that come within the noise of the recommended one."""
    if sizing.recommended is None or sizing.search_noise is None:
        return []
    best = sizing.rows[sizing.recommended]
    return [
        row
        for row in sizing.rows
        if row.daily_cost is not None and (row.shifts, row.avs) != (best.shifts, best.avs)
        if row.daily_cost - (best.daily_cost or 0.0) <= sizing.search_noise
    ]


def _more_effort(sizing: Sizing) -> str:
    if (sizing.search_noise or 0.0) < 0.005:  # it is a tie
        return ""
    key = "iterations" if "iterations" in sizing.parameters else "time_limit"
    return f" Try again with --{key.replace('_', '-')} {4 * sizing.parameters[key]:.12g}."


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
        varies = f"Planning again may change a daily cost by about {money(sizing.search_noise)}"
        lead = "less than the lead over any other choice shown"
        lines.append(f"{varies}, which is {'no less than the lead' if _rivals(sizing) else lead}.")
    return lines


def turning_points(sizing: Sizing, day: Instance) -> list[str]:
    """A line for each price, as all others stay."""
    hour, unit = (3600, " an hour") if day.has_clock else (1, " for each unit of time")
    things = ("A shift", 1, ""), ("A driver", hour, unit), ("An AV", 1, " a day")
    lines = []
    for (name, now), (thing, per, unit) in zip(prices_of(sizing, day).items(), things):
        changes = [
            f"{'Above' if turn.rising else 'Below'} {money(per * turn.price)}, "
            f"{_QUOTED.format(name_of(sizing, turn.row))} is cheaper."
            for turn in turns(sizing, name, now)
        ]
        outcome = " ".join(changes) or "No other price changes the choice."
        lines.append(f"{thing} costs {money(per * now)}{unit}. {outcome}")
    return lines if sizing.recommended is not None else []
