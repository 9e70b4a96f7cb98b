"""Tours as users write them, and the rules that they can break before any road is chosen."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from reprlib import repr as short
from typing import Any

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem.checker import Violation
from vrpsa_cli.problem.instance import AV, LOAD_TOLERANCE, RELOAD, VEHICLES, Instance, load_text
from vrpsa_cli.problem.plan import Tour, customers_of, unserved


def read_tours(instance: Instance, given: Any) -> list[Tour]:
    """Each is a kind of vehicle and its customers' ids, with `None` for a reload."""
    if not _is_list(given):
        raise InputError(f"expected a list of tours like ('av', [3, 7, 2]), got {short(given)}")
    tours = []
    for number, tour in enumerate(given, 1):
        kind, names = tour if isinstance(tour, list | tuple) and len(tour) == 2 else ("", [])
        if not (isinstance(kind, str) and kind in VEHICLES and _is_list(names)):
            cause = f"expected 'av' or 'hdv' and a list of customers, got {short(tour)}"
            raise InputError(f"tour {number}: {cause}")
        stops = [_stop(instance, name, number) for name in names]
        tours.append(Tour(VEHICLES.index(kind), stops))
    return tours


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _stop(instance: Instance, name: Any, number: int) -> int:
    try:
        return RELOAD if name is None else instance.stop_index[name]
    except (KeyError, TypeError):
        raise InputError(f"tour {number}: no customer has the id {short(name)}") from None


def tour_name(number: int, tour: Tour) -> str:
    return f"tour {number} ({VEHICLES[tour.kind].upper()})"


def broken_rules(instance: Instance, tours: list[Tour]) -> Iterator[Violation]:
    """A tour with no stops takes no vehicle."""
    served: dict[int, str] = {}
    used = Counter[int]()
    for number, tour in enumerate(tours, 1):
        name = tour_name(number, tour)
        used[tour.kind] += bool(tour.stops)
        if used[tour.kind] > (size := instance.fleet[tour.kind]):
            yield Violation("fleet", f"{name} has no vehicle, as the fleet has {size} of its kind")
        for stop in customers_of(tour.stops):
            customer = instance.customers[stop - 1]
            if stop in served:
                yield Violation("service", f"{name} serves {customer.id!r}, as {served[stop]} did")
            if customer.needs_person and tour.kind == AV:
                yield Violation("person", f"{name} serves {customer.id!r}, who needs a person")
            served[stop] = name
        yield from _broken_trips(instance, name, tour) if tour.stops else ()
    for stop in sorted({*unserved(instance, tours)} & {*instance.required.tolist()}):
        yield Violation("service", f"customer {instance.customers[stop - 1].id!r} is in no tour")


def _broken_trips(instance: Instance, name: str, tour: Tour) -> Iterator[Violation]:
    if RELOAD in tour.stops and instance.reload_time is None:
        yield Violation("reload", f"{name} reloads, but the instance has no reload_time")
    if (RELOAD, RELOAD) in pairwise([RELOAD, *tour.stops, RELOAD]):
        yield Violation("reload", f"{name} has a trip that serves nobody")
    load, capacity = instance.heaviest_trip(tour.stops), instance.capacities[tour.kind]
    if (load > capacity * (1 + LOAD_TOLERANCE)).any():
        amounts = f"{load_text(tuple(load))} of {load_text(tuple(capacity))}"
        yield Violation("capacity", f"{name} carries {amounts}")
