"""What plans save over HDVs alone, and in which cost."""

from collections.abc import Iterable

from vrpsa_cli.problem.result import Result


class Saving:
    """In total cost, if a sweep planned each day with HDVs alone too; else in routing cost."""

    def __init__(self, results: Iterable[Result]) -> None:
        self.in_total = all("hdv_total_cost" in r.reference for r in results if r.has_plan)
        cost = "total cost" if self.in_total else "routing cost"
        self.title = f"saving in {cost} %"
        over = "HDVs alone, planned with the same effort" if self.in_total else "f2"
        self.note = f"The saving is over {over}."

    def percent(self, result: Result) -> float | None:
        own, alone = result.routing_cost, result.reference.get("hdv_cost")
        if self.in_total:
            own, alone = result.total_cost, result.reference.get("hdv_total_cost")
        return 100 * (1 - own / alone) if own is not None and alone else None
