import os
import platform
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from tasep_core import Parameters, starting_state
from tasep_core.analysis import find_walls
from tasep_core.simulation.lanes_recording import LanesRecording
from tasep_core.simulation.recording import CURRENT, DENSITY, FUEL_LEVEL, WALL_POSITION, WALL_SEEN, Schedule


def record(runs, start="empty", duration=2000.0, samples=8):
    starts = [starting_state(p, start) for p in runs]
    recording = LanesRecording.begin(runs, starts, np.random.default_rng(1), Schedule(0.0, duration, samples))
    recording.finish()
    return recording


def test_a_snapshot_describes_each_lanes_lattices():
    runs = [Parameters(0.3, beta, 150, 40, L=100, M=2) for beta in np.linspace(0.01, 0.5, 128)]
    arrays = record(runs, "steady").arrays
    bits = np.unpackbits(arrays["sites"][:200].view(np.uint8), axis=1, bitorder="little")
    for lane, last in enumerate(arrays["series"][-1].T):
        occupancy = bits[:, lane].reshape(100, 2).T
        expected = [occupancy.mean(), *np.mean(find_walls(occupancy), axis=1)]
        assert last[[DENSITY, WALL_POSITION, WALL_SEEN]] == pytest.approx(expected)


@pytest.mark.parametrize("T_bar", [1, 32_767, 32_768, 70_000])
def test_each_hop_spends_one_carrier_on_either_side_of_sixteen_bits(T_bar):
    p = Parameters(0.5, 0.5, 100, 0, 1 / T_bar, T_bar=T_bar, L=50)
    series = record([p, replace(p, beta=0.1)]).arrays
    hops = series["series"][:, CURRENT].sum(axis=0) * 250 * 49
    assert hops.min() > 0.1 * T_bar
    assert hops == pytest.approx(T_bar - series["loaded"][:2])


def test_the_tank_never_overflows_at_the_limit_of_sixteen_bits():
    series = record([Parameters(V0=300, a=3e-5, b=0, T_bar=32_767)], samples=200).arrays["series"]
    assert 0.999 < series[:, FUEL_LEVEL].min() < series[:, FUEL_LEVEL].max() == 1


def test_zero_rates_are_legal():
    runs = [Parameters(**{name: 0}, L=20) for name in ("alpha0", "N", "a", "beta")]
    for batches in ([runs], [[p] for p in runs]):
        final = [x for batch in batches for x in record(batch, duration=1e4).arrays["series"][-1, DENSITY]]
        assert final == pytest.approx([0, 0, 0.05, 1], abs=1e-14)


ASSEMBLY = """
from tests.core.simulation.test_lanes import *
from tasep_core.simulation.lanes_kernel import advance
print(record([Parameters(), Parameters(beta=0.06)]).arrays["loaded"][:2])
print(advance.inspect_asm(advance.signatures[0]))
"""


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
def test_it_vectorises_with_avx2_alone_and_gives_the_same_runs(tmp_path):
    env = os.environ | {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", ASSEMBLY], env=env, text=True)
    assert output.splitlines()[0] == str(record([Parameters(), Parameters(beta=0.06)]).arrays["loaded"][:2])
    assert len(re.findall(r"vpcmpgtw.*ymm", output)) >= 8
    assert "zmm" not in output
