"""Uses every public name of the release. Run it in an empty folder."""

from pathlib import Path

from vrpsa_cli import InputError, check, read_instance, read_result, solve, write_result

instance = read_instance(source=Path(__file__).parent / "instances" / "lanes.json")
result = solve(instance=instance, budget=1, iterations=500, seed=2, time_factor=(1, 1))
write_result(path="result.json", result=result)
again = read_result(path="result.json")
print(again.status, again.has_plan, again.total_cost, again.peak_controllers)
print(sorted((route.vehicle, str(route.customers), route.nodes[0]) for route in again.routes))
print(check(instance=instance, result=again))

violation = check(instance, solve(instance, horizon=1))[0]
print(violation.rule, bool(violation.message))

try:
    solve(instance, budgte=1)
except InputError as error:
    print(isinstance(error, ValueError))
