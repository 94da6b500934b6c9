import pytest

from benchmarks.kills import kill_once
from benchmarks.victim import SCENARIOS


@pytest.mark.parametrize("scenario", SCENARIOS)
@pytest.mark.parametrize("seed", [1, 2])
def test_a_killed_process_loses_nothing_and_leaves_nothing_half_done(tmp_path, scenario, seed):
    assert kill_once(scenario, seed, tmp_path).faults == []
