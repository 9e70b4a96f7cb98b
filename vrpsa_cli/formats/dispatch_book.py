"""The dispatch plan as a workbook, with a sheet to hand to each driver and each controller."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

from vrpsa_cli.formats.book_writer import Row, write_book
from vrpsa_cli.formats.dispatch import day_of, vehicle_names
from vrpsa_cli.formats.instance_file import PLACES
from vrpsa_cli.problem.conversion import result_plan
from vrpsa_cli.problem.effort import effort_of
from vrpsa_cli.problem.instance import Customer, Instance, amounts
from vrpsa_cli.problem.network import Id
from vrpsa_cli.problem.result import Assignment, Result, Route, tidy
from vrpsa_cli.problem.staff import assign_controllers, staff


def write_dispatch_book(path: Path, instance: Instance, result: Result) -> None:
    write_book(path, _Book(instance, result).sheets())


class _Book:
    def __init__(self, instance: Instance, result: Result) -> None:
        self.instance, self.result, self.plan = instance, result, result_plan(instance, result)
        self.routes = dict(zip(vehicle_names(result), result.routes))
        self.tasks = defaultdict[int, list[Assignment]](list)  # by controller
        for task in assign_controllers(instance, self.plan):
            self.tasks[task.controller].append(task)
        self.streets = defaultdict[Id, list[str]](list)  # by node
        for name, nodes in instance.source.get(PLACES, {}).items():
            for node in nodes:
                self.streets[node].append(name)
        numbers, streets = (
            range(1, instance.capacities.shape[1] + 1),
            instance.source.get("streets"),
        )
        self.loads = ["Demand"] if len(numbers) == 1 else [f"Load {number}" for number in numbers]
        if isinstance(streets, dict) and len(titles := streets.get("loads", [])) == len(numbers):
            self.loads = [f"Load: {title}" for title in titles]

    def sheets(self) -> dict[str, list[Row]]:
        sheets = {"Summary": list(self._summary())}
        sheets |= {name: list(self._vehicle(route)) for name, route in self.routes.items()}
        sheets |= {f"Controller {n}": list(self._controller(n)) for n in sorted(self.tasks)}
        sheets["Loading"] = list(self._loading())
        sheets["Unserved"] = [self._stop(self._customer(stop)) for stop in self.result.unserved]
        return {name: rows for name, rows in sheets.items() if rows}

    def _summary(self) -> Iterator[Row]:
        far = "km" if self.instance.network.is_map else "Length"
        for (name, stored), route in zip(self.routes.items(), self.plan):
            row = {"Sheet": name} | self._when(route.times[0], route.leaves[-1])
            row |= {"Break": self._time(route.rest.start) if route.rest else None}
            row |= {"Trips": len(stored.reloads) + 1, "Stops": len(stored.customers)}
            yield row | {far: round(effort_of(self.instance, route).distance, 1)}
        for number in sorted(self.tasks):
            yield {"Sheet": f"Controller {number}", "Tasks": len(self.tasks[number])} | self._shift(
                number
            )
        if self.result.unserved:
            yield {"Sheet": "Unserved", "Stops": len(self.result.unserved)}
        total = {
            "Stops": len(self.instance.customers),
            "Cost": round(self.result.total_cost or 0, 2),
        }
        yield {"Sheet": f"All of {self.instance.name}"} | total

    def _trips(self, route: Route) -> list[list[Customer]]:
        ends = 0, *(reload.after for reload in route.reloads), len(route.customers)
        return [list(map(self._customer, route.customers[a:b])) for a, b in pairwise(ends)]

    def _sum(self, customers: list[Customer]) -> list[float]:
        demands = [amounts(customer.demand) for customer in customers]
        return [tidy(math.fsum(own[at] for own in demands)) for at in range(len(self.loads))]

    def _vehicle(self, route: Route) -> Iterator[Row]:
        """The load on board is that after each event."""
        trips, left = iter(self._trips(route)), list[Customer]()
        depot = Customer("depot", self.instance.depot, 0.0)
        titles = [f"{load} on board" for load in self.loads] if self.loads[1:] else ["On board"]
        for event in day_of(self.instance, "", route):
            left = (
                next(trips)
                if event.event in ("depart", "reload")
                else left[event.event == "serve" :]
            )
            row = self._stop(depot if event.stop is None else self._customer(event.stop))
            if event.event != "serve":
                row |= dict.fromkeys((*self.loads, "Earliest", "Latest", "Needs a person", "Note"))
            note = {"Note": row.pop("Note")}
            row |= dict(zip(titles, self._sum(left))) | note
            yield self._when(event.start, event.end) | {"Event": event.event} | row

    def _loading(self) -> Iterator[Row]:
        """Each trip's total, and then its stops in the order of delivery."""
        for name, route in self.routes.items():
            times = route.times[0], *(reload.start for reload in route.reloads)
            for number, (time, trip) in enumerate(zip(times, self._trips(route)), 1):
                row = {
                    "Vehicle": name,
                    "Trip": number,
                    "Load at": self._time(time),
                    "Stop": "in all",
                }
                yield row | dict(zip(self.loads, self._sum(trip)))
                for customer in trip:
                    own = {"Stop": str(customer.id), "Load at": None, "Note": customer.note or None}
                    yield row | dict(zip(self.loads, amounts(customer.demand))) | own

    def _shift(self, controller: int) -> Row:
        shifts = staff(self.instance, len(self.routes))
        start, end = shifts[min(controller, len(shifts)) - 1]
        return self._when(max(0, start), min(end, self.instance.horizon))

    def _controller(self, number: int) -> Iterator[Row]:
        yield self._shift(number) | {"Event": "on duty"}
        for task in self.tasks[number]:
            name, route = list(self.routes.items())[task.route - 1]
            row = self._when(task.start, task.end) | {"Event": "control", "Vehicle": name}
            row["Seconds"] = round(task.end - task.start) if self.instance.has_clock else None
            ends = {"From": route.nodes[task.first], "To": route.nodes[task.last]}
            row |= {side: self._street(node) for side, node in ends.items()}
            for side, node in ends.items():
                place = self._place(self.instance.network.node_index[node])
                row |= {f"{side} {key.lower()}": value for key, value in place.items()}
            yield row

    def _customer(self, stop: Id) -> Customer:
        return self.instance.customers[self.instance.stop_index[stop] - 1]

    def _stop(self, customer: Customer) -> Row:
        earliest, latest = map(self._time, customer.window or (None, None))
        row: Row = {"Stop": str(customer.id), "Earliest": earliest, "Latest": latest}
        row["Needs a person"] = "yes" if customer.needs_person else None
        row |= {"Street": self._street(self.instance.network.ids[customer.node])}
        row |= self._place(customer.node) | dict(zip(self.loads, amounts(customer.demand)))
        return row | {"Note": customer.note or None}

    def _street(self, node: Id) -> str | None:
        return " / ".join(self.streets[node]) or None

    def _place(self, node: int) -> Row:
        x, y = self.instance.network.xy[node].tolist()
        if math.isnan(x + y):
            return {"Node": str(self.instance.network.ids[node])}
        if self.instance.network.geographic:
            return {"Latitude": round(y, 6), "Longitude": round(x, 6)}
        return {"X": x, "Y": y}

    def _when(self, start: float | None, end: float | None) -> Row:
        return {"Start": self._time(start), "End": self._time(end)}

    def _time(self, time: float | None) -> timedelta | float | None:
        """A spreadsheet shows no negative time, so a hand-over before midnight begins at it."""
        if time is None or time == math.inf:
            return None
        if not self.instance.has_clock or time > 1e9:
            return float(time)
        return timedelta(minutes=max(0, round(((self.instance.day_start or 0) + time) / 60)))
