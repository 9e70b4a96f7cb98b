"""The rules of a real fleet, on small cases whose optima are proven."""

import pytest

from tests.helpers import FLEET_CASES, cost, fleet_case, optima, solved

OPTIMA = {name: optimum or float("inf") for name, optimum in optima(FLEET_CASES).items()}
NAMES = [
    name
    for name in OPTIMA
    if name.startswith(("small", "needs", "closed", "slow", "wage", "roster", "unserved"))
]


@pytest.mark.parametrize("name", NAMES)
def test_the_search_finds_each_optimum(name):
    assert cost(solved(fleet_case(name), iterations=5000)) == pytest.approx(OPTIMA[name])


@pytest.mark.parametrize("name", NAMES)
def test_the_exact_model_proves_each_optimum(name):
    result = solved(fleet_case(name), method="exact", warm_start=False)
    assert result.status in ("optimal", "infeasible")
    assert cost(result) == pytest.approx(OPTIMA[name])
