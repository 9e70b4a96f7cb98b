"""What a sizing assumes, and the facts of a real day that it was not given."""

import math
from functools import partial

from vrpsa_cli.decisions.sample_days import speed_factor_of
from vrpsa_cli.decisions.sizing.outcome import Sizing
from vrpsa_cli.plots import style
from vrpsa_cli.problem.conversion import result_plan
from vrpsa_cli.problem.disturbances import target_of
from vrpsa_cli.problem.effort import Effort, effort_of, mean_speed
from vrpsa_cli.problem.instance import AV, HDV, Instance, load_text
from vrpsa_cli.problem.result import Result
from vrpsa_cli.words import duration, money


def omissions(terms: Instance, plans: list[tuple[Instance, Result]]) -> list[str]:
    """Each names the key to set, beside the figure that the plans of the sample days come to."""
    efforts: list[list[Effort]] = [[], []]  # [kind]
    for day, result in plans:
        for route in result_plan(day, result):
            efforts[route.kind].append(effort_of(day, route))
    (av, hdv), vans, on_map, lines = terms.vehicle_types, efforts[HDV], terms.network.is_map, []
    if on_map and speed_factor_of(terms) is None and (vans or efforts[AV]):
        who = f"{'vans' if vans else 'AVs'} average {mean_speed(vans or efforts[AV]):.0f} km/h"
        lines.append(f"Roads have free-flow speeds, with no traffic: {who}. Set speed_factor.")
    if efforts[AV] and av.range == math.inf:
        far = money(max(own.distance for own in efforts[AV])) + " km" * on_map
        lines.append(f"The range is unlimited: an AV drives up to {far} a day. Set range_av.")
    days = sorted(own.duration for own in vans)
    if vans and terms.break_rule is None:
        longest, limit = (
            _span(terms, days[-1]),
            " and max_duration_hdv" * math.isinf(hdv.max_duration),
        )
        lines.append(f"Drivers take no break, in days of up to {longest}. Set break{limit}.")
    if vans and hdv.time_cost and not hdv.min_paid:
        paid = f"Drivers are paid only for their routes, for as little as {_span(terms, days[0])}"
        lines.append(f"{paid}. Set min_paid_hdv.")
    return lines


def _span(day: Instance, time: float) -> str:
    return duration(time, day.has_clock)


def _limits(day: Instance) -> list[str]:
    """The rules that make the comparison fair, as far as they are given."""
    lines, unit = [], " km" * day.network.is_map
    if factor := speed_factor_of(day):
        own = factor.items() if isinstance(factor, dict) else [("all", factor)]
        factors = ", ".join(f"{value} on {name} roads" for name, value in own)
        lines.append(f"Traffic multiplies speeds by {factors}, all day.")
    for name, vehicle in zip(("An AV", "A driver"), day.vehicle_types):
        rules = {
            f"is paid for at least {_span(day, vehicle.min_paid)}": vehicle.min_paid,
            f"works at most {_span(day, vehicle.max_duration)}": vehicle.max_duration < math.inf,
            f"has a range of {vehicle.range:g}{unit}": vehicle.range < math.inf,
            f"gets {vehicle.recharge:g}{unit} back at each reload": vehicle.recharge,
        }
        if given := [rule for rule, holds in rules.items() if holds]:
            lines.append(f"{name} {' and '.join(given)}.")
    if day.break_rule:
        after, length = (_span(day, time) for time in day.break_rule)
        lines.append(f"A driver has a paid break of {length} in a day of more than {after}.")
    return lines


def assumptions(sizing: Sizing, day: Instance) -> list[str]:
    given = sizing.parameters
    per, unit = (3600, "an hour") if day.has_clock else (1, "for each unit of time")

    span = partial(_span, day)

    lines = [
        f"The sample days are typical: {', '.join(given['instances'])}. A year has "
        f"{given['days_per_year']} such days, from {day.when(0)} to {day.when(day.horizon)}.",
        f"A shift lasts {span(given['shift'])} and costs {money(given['shift_cost'])}. All days "
        "have the same shifts. Amounts are in the currency of the inputs.",
        "Vehicles are owned, so each day pays for as many as the busiest needs.",
    ]
    for name, vehicle in zip(("An AV", "A human-driven vehicle"), day.vehicle_types):
        wage = (
            f", plus {money(per * vehicle.time_cost)} {unit} on the road"
            if vehicle.time_cost
            else ""
        )
        fixed = money(vehicle.fixed_cost)
        lines.append(
            f"{name} carries {load_text(vehicle.capacity, 'g')} and costs {fixed} a day{wage}."
        )
    lines += _limits(day)
    if day.unserved_cost is not None:
        lines.append(f"A stop may be left out, which costs {money(day.unserved_cost)}.")
    approved, other = day.av_cost_factor
    lines.append(
        f"To drive an AV costs {approved:.0%} of a human-driven vehicle on approved roads, and "
        f"{other:.0%} on others. A controller needs {span(day.handover)} to take one over."
    )
    varies = f"Lateness is simulated. Each drive and each stop varies by about {given['noise']:.0%}"
    if given.get("day_noise"):
        varies += f", and a whole day's traffic by {given['day_noise']:.0%}"
    lines.append(f"{varies}.")
    if "assist_every" in given:
        every, helping = span(given["assist_every"]), span(given["assist_time"])
        lines.append(
            f"An AV needs {helping} of unplanned help for every {every} on approved roads."
        )
    if target := target_of(given):
        lines.append(f"Every plan was made to be late for at most {target}.")
    else:
        lines.append("The plans were made for the least cost, with no limit on lateness.")
    return lines + [style.MAP_CREDIT] * day.network.geographic
