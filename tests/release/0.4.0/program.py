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
    size,
    solve,
    upgrade,
    write_instance,
    write_result,
)

here = Path(__file__).parent
mapping = json.loads((here / "instances" / "market-tue.json").read_text())
write_instance(path="tue.json", instance=make_instance(mapping=mapping))
instance = read_instance(source="tue.json")

stored = read_result(path=here / "results" / "tue-search.json")
result = solve(instance=instance, start=stored, iterations=500, roster={"8:00-16:00": 1})
write_result(path="result.json", result=result)
print(result.status, round(result.total_cost, 2), result.unserved, result.meets_target)
print(check(instance=instance, result=result, strict=False), result.parameters["roster"])

assists = {"assist_every": "1h", "assist_time": 60}
simulation = simulate(instance=instance, result=stored, days=20, day_noise=0.1, **assists)
print([(row.controllers, row.late_days, row.late_stops) for row in simulation.rows])

own = {"shift": "8h", "shift_cost": 5, "days_per_year": 200, "jobs": 1, "scheduler": None}
sizing = size(instances=[instance], output="sizing", iterations=500, **own)
best = sizing.rows[sizing.recommended]
print(best.shifts, best.avs, best.hdvs, round(best.daily_cost, 2), best.saving > 0)
print(sorted(best.parts), len(best.day_costs), len(best.results), best.reason)
print(sizing.break_even_shift_cost > 5, sizing.search_noise >= 0, sizing.parameters["shift"])

upgrades = upgrade(source="tue.json", length=0, output="roads", iterations=500, jobs=1)
print(upgrades.roads, upgrades.unseen, [(step.roads, step.length) for step in upgrades.steps])

try:
    solve(instance, roster="18:00-19:00=1")
except InputError as error:
    print(isinstance(error, ValueError))
