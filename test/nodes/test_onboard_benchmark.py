"""The onboard benchmark, cut short. Its times depend on the computer, and its memory hardly."""

import pytest

from wakeline_studies.benchmarks import onboard


@pytest.mark.slow
def test_the_nodes_fit_their_memory_and_it_does_not_grow(lab, capsys):
    result = onboard.measure(seconds=1, node_hours=0.01, hours=1)
    for run in result["real_time"].values():
        assert run["ticks"] and 0 < run["watchdog_mb"] < run["memory_mb"] < 250
    stages = result["long_run"]["stages"]
    assert stages["last_mb"] - stages["early_mb"] < 5  # An hour's rows alone would be over 20 MB.
    onboard.show(result)
    assert "99th percentile" in capsys.readouterr().out
