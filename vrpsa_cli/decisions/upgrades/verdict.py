"""A choice of upgrades in plain words, for the terminal and the page."""

from vrpsa_cli.decisions.upgrades.outcome import Upgrades, saving
from vrpsa_cli.words import counted, money, stops_a_day


def length_of(upgrades: Upgrades, length: float) -> str:
    return f"{money(length)} {upgrades.parameters['unit'] or ''}".strip()


def decision(upgrades: Upgrades) -> str:
    first, last = upgrades.steps[0], upgrades.steps[-1]
    limit = length_of(upgrades, upgrades.parameters["length"])
    if last.total_cost is None:
        return f"There is no plan, with or without upgrades of up to {limit}: {last.reason}."
    if not last.roads:
        cost = f"a day costs {money(last.total_cost)}"
        return f"Upgrade nothing: no saving was found within a length of {limit}, and {cost}."
    length = length_of(upgrades, last.length)
    choice = f"Upgrade {counted(last.roads, 'road')}, with a total length of {length}"
    if first.total_cost is None:
        return f"{choice}, for {money(last.total_cost)} a day; without them no plan was found."
    amount, share = first.total_cost - last.total_cost, saving(first.total_cost, last.total_cost)
    return f"{choice}, to save {money(amount)} a day, or {share:.1%} of the total cost."


def caveats(upgrades: Upgrades) -> list[str]:
    """What a reader must know before quoting the saving."""
    last, given, unseen, lines = upgrades.steps[-1], upgrades.parameters, upgrades.unseen, []
    if last.total_cost is None:
        return []
    if (first := upgrades.steps[0]).unserved or last.unserved:
        without = f", and without upgrades {stops_a_day(first.unserved)}" * bool(last.roads)
        lines.append(f"The plans leave out {stops_a_day(last.unserved)}{without}.")
    if upgrades.search_noise is not None:
        varies = f"Planning again may change a day's cost by about {money(upgrades.search_noise)}"
        lines.append(f"{varies}. The choice ends where further roads gain no more than that.")
    if not last.roads:
        return [*lines, "The cost leaves out the controllers' wages."]
    if unseen is None:
        lines.append("The choice fits the one day that it saw. Other days will save less.")
    elif (share := saving(unseen.cost_before, unseen.cost_after)) is None:
        lines.append(f"The saving on new days is not known: {unseen.days[0]} lacks a plan.")
    else:
        expected = f"about {share:.1%}" if share >= 0.001 else "no saving"
        lines.append(
            f"On new days expect {expected}. That is the outcome on "
            f"{', '.join(unseen.days)} when the roads were chosen from the other days alone."
        )
    if last.length < 0.9 * given["length"]:
        limit, ordinary = (length_of(upgrades, given[key]) for key in ("length", "ordinary"))
        lines.append(
            f"The limit was {limit}, and all ordinary roads have {ordinary}. "
            "No further road that fits was found to save more."
        )
    uncounted = "the controllers' wages, and the mapping and approving of the roads"
    return [*lines, f"The cost leaves out {uncounted}."]
