"""Uses every public name of the release. Run it in an empty folder."""

import json
from pathlib import Path

from vrpsa_cli import (
    InputError,
    check,
    make_instance,
    read_instance,
    read_result,
    simulate,
    solve,
    write_instance,
    write_result,
)

here = Path(__file__).parent
mapping = json.loads((here / "instances" / "shift.json").read_text())
write_instance(path="shift.json", instance=make_instance(mapping=mapping))
instance = read_instance(source="shift.json")

stored = read_result(path=here / "results" / "shift-search.json")
result = solve(instance=instance, start=stored, iterations=500, waiting=True, handover="1s")
write_result(path="result.json", result=result)
print(result.status, result.total_cost, check(instance=instance, result=result, strict=True))
print(sorted((r.vehicle, r.customers, len(r.starts), len(r.leaves)) for r in result.routes))
print(solve(instance, start="result.json", iterations=1).total_cost)

simulation = simulate(instance=instance, result=stored, noise=0, days=3, controllers=[1, 2], seed=4)
print([(row.controllers, row.late_days, row.late_stops, row.mean_wait) for row in simulation.rows])

try:
    make_instance(mapping | {"handover": -1})
except InputError as error:
    print(isinstance(error, ValueError))
