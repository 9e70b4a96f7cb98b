"""The rules of a real fleet, on small cases whose optima are proven."""

import pytest

from tests.helpers import FLEET_CASES, cost, fleet_case, optima, solved
from vrpsa_cli import InputError

OPTIMA = {name: optimum or float("inf") for name, optimum in optima(FLEET_CASES).items()}


@pytest.mark.parametrize("name", OPTIMA)
def test_the_search_finds_each_optimum(name):
    assert cost(solved(fleet_case(name), iterations=5000)) == pytest.approx(OPTIMA[name])


@pytest.mark.parametrize("name", OPTIMA)
def test_the_exact_model_proves_each_optimum_or_refuses_reloading(name):
    if fleet_case(name).reload_time is not None:
        with pytest.raises(InputError, match="exact cannot express reloading; use method search"):
            solved(fleet_case(name), method="exact")
        return
    result = solved(fleet_case(name), method="exact", warm_start=False)
    assert result.status in ("optimal", "infeasible")
    assert cost(result) == pytest.approx(OPTIMA[name])
