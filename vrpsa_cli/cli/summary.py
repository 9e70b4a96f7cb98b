"""What `vrpsa solve` and `vrpsa build-instances` print."""

import math

from vrpsa_cli.formats.dispatch import clock
from vrpsa_cli.problem.conversion import result_plan
from vrpsa_cli.problem.disturbances import conditions_of, target_of
from vrpsa_cli.problem.effort import effort_of, mean_speed
from vrpsa_cli.problem.instance import RELOAD, VEHICLES, Instance, load_text
from vrpsa_cli.problem.plan import Plan
from vrpsa_cli.problem.result import Result
from vrpsa_cli.problem.roster import roster_in_words
from vrpsa_cli.problem.visits import calls_of, leaves_of
from vrpsa_cli.words import counted, duration

MOST_STOPS = 20  # listed for each route
RATIOS = {"over_av_cost": "f1 (only AVs)", "over_hdv_cost": "f2 (only HDVs)"}


def description(instance: Instance) -> str:
    """What a build understood, for a person to check at a glance."""

    def when(time: float) -> str:
        return (clock(instance, time) or "").removesuffix(":00") or f"{time:g}"

    stops = counted(len(instance.customers), "stop" if instance.network.geographic else "customer")
    parts = [stops, f"total demand {load_text(tuple(instance.loads.sum(axis=0)), ',.9g')}"]
    if windows := [customer.window for customer in instance.customers if customer.window]:
        first, last = min(start for start, _ in windows), max(end for _, end in windows)
        until = "to the end" if last == math.inf else f"to {when(last)}"
        parts.append(f"{counted(len(windows), 'window')} from {when(first)} {until}")
    else:
        parts.append("no windows")
    day = instance.day_in_words()
    if instance.roster is not None:
        day += f", roster {roster_in_words(instance.roster, when)}"
    return (
        f"{', '.join(parts)}; {day}, budget {instance.budget}, {len(instance.network.tail):,} edges"
    )


def summary(instance: Instance, result: Result) -> list[str]:
    given = result.parameters
    state = f"{result.status}, interrupted" if result.interrupted else result.status
    settings = f"{given['method']}, budget {given['budget']}, {instance.day_in_words()}"
    if instance.roster is not None:
        settings += f", roster {roster_in_words(instance.roster, instance.when)}"
    if given.get("margin"):
        settings += f", margin {duration(given['margin'], instance.has_clock)}"
    lines = [f"{result.instance.name}: {state} ({settings}, {result.seconds:.1f} s)"]
    if not result.has_plan:
        return [*lines, f"No plan: {result.reason}", *result.notes]
    lines += _costs(instance, result)
    plan = result_plan(instance, result)
    for kind in sorted({route.kind for route in plan}):
        lines.append(_work(instance, [route for route in plan if route.kind == kind]))
    for model in (stage for stage in result.stages if stage["name"] == "model"):
        layers = f", {counted(model['layers'], 'layer')}" if "layers" in model else ""
        gap = f", solver's gap {model['gap']:.2%}" if "gap" in model else ""
        lines.append(f"Model ({model['formulation']}{layers}): {model['status']}{gap}")
    for number, route in enumerate(result.routes, 1):
        calls = ["|" if name is None else str(name) for name, _ in calls_of(route)]
        served = " ".join(calls[:MOST_STOPS]) + " ..." * (len(calls) > MOST_STOPS)
        ends = route.times[0], leaves_of(route)[-1]
        span = " to ".join(clock(instance, time) or f"{time:.6g}" for time in ends)
        lines.append(f"  {number:>2} {route.vehicle.upper():<3} {span:<19} {served}")
    lines.append(f"Peak controllers: {result.peak_controllers} of {given['budget']}")
    return lines + _risk(result, instance.has_clock) + result.notes


def _risk(result: Result, in_seconds: bool) -> list[str]:
    if result.risk is None:
        return []
    row, target = result.risk["row"], target_of(result.parameters)
    late = f"Late on {row['late_days']:.1%} of days and at {row['late_stops']:.2%} of stops"
    lines = [f"{late}, over {conditions_of(result.risk['parameters'], in_seconds)}"]
    if not result.meets_target:
        lines.append(f"The target of {target} is NOT met; this is the most punctual plan found.")
        lines.append("Try more vehicles or controllers, a longer --time-limit, or a looser target.")
    elif target:
        lines.append(f"The target of {target} is met.")
    return lines


def _costs(instance: Instance, result: Result) -> list[str]:
    """Costs on a map are sums of distances, whose last digits mean nothing."""
    form = ".2f" if instance.network.geographic and (result.total_cost or 0) >= 1 else ".9g"
    costs = {"Routing": result.routing_cost, "fixed": result.fixed_cost}
    costs |= {"time": result.time_cost, "unserved": result.unserved_cost}
    parts = [f"{name} cost {cost:{form}}" for name, cost in costs.items() if cost is not None]
    lines = [f"{' + '.join(parts)} = total cost {result.total_cost:{form}}"]
    if ratios := [f"{ratio:.3f} of {RATIOS[name]}" for name, ratio in result.ratios.items()]:
        lines.append(f"Routing cost is {' and '.join(ratios)}")
    if result.lower_bound is not None:
        lines.append(f"Lower bound {result.lower_bound:{form}}, gap {result.gap:.2%}")
    return lines


def _work(instance: Instance, routes: Plan) -> str:
    """What the vehicles of one kind do together, and the most that one of them does."""
    efforts = [effort_of(instance, route) for route in routes]
    distances, _, times = zip(*efforts)
    reloads = sum(route.stops.count(RELOAD) for route in routes)
    counts = {"trip": len(routes) + reloads, "stop": sum(len(r.stops) for r in routes) - reloads}
    parts = [counted(count, word) for word, count in counts.items()]
    on_map, far = instance.network.is_map, max(distances)
    parts.append(f"{sum(distances):,.1f} km" if on_map else f"length {sum(distances):.6g}")
    parts.append(
        f"{sum(times) / 3600:,.1f} hours" if instance.has_clock else f"time {sum(times):.6g}"
    )
    most = [f"mean speed {mean_speed(efforts):.0f} km/h"] * on_map
    day = max(times)
    most.append(
        f"longest day {day / 3600:,.1f} hours" if instance.has_clock else f"longest day {day:.6g}"
    )
    most.append(f"longest distance {far:,.1f} km" if on_map else f"longest distance {far:.6g}")
    vehicles = counted(len(routes), VEHICLES[routes[0].kind].upper())
    return f"{vehicles}: {', '.join(parts)}; {', '.join(most)}"
