import pytest

from tasep_app import Experiment
from tasep_app.experiment.wording import phase_title, size_caveat, what_limits_the_flow
from tasep_core import Parameters, mean_field


@pytest.mark.parametrize("name", ["alpha0", "beta", "N", "V0", "a"])
def test_a_zero_is_no_phase(name):
    p = Parameters(**{name: 0})
    assert phase_title(p, mean_field(p)) == "No flow"
    assert what_limits_the_flow(p, mean_field(p)).startswith("Nothing keeps flowing")


def test_an_empty_lattice_is_told_where_it_is_heading_until_it_is_there():
    ex = Experiment(seed=1, start="empty")
    assert "a wall will stand" in what_limits_the_flow(ex.parameters, ex.theory, ex.advance(4).arrived)
    assert "a wall stands" in what_limits_the_flow(ex.parameters, ex.theory, ex.advance(1e5).arrived)


def test_small_systems_get_a_caveat_and_no_claim_about_a_low_reservoir():
    one = Parameters(N=1)
    assert "reservoir" not in what_limits_the_flow(one, mean_field(one))
    assert "N = 1" in size_caveat(one) and "10 sites" in size_caveat(Parameters(L=10))
    assert size_caveat(Parameters()) == ""
