"""A thruster is taken out of service on real nodes."""

import pytest

pytest.importorskip("wakeline_msgs.msg")

from real_nodes import wait_for
from wakeline_core.errors import InputError
from wakeline_core.ros import topics
from wakeline_msgs import msg


def test_the_allocator_says_what_is_left_and_the_follower_asks_no_more(lab):
    mission = lab.folder / "fast.yaml"
    mission.write_text("format_version: 2\nspeed: 1.6\nwaypoints: [[0, 0], [2000, 0]]\n")
    settings = {"sim.speedup": 4, "follower.method": "los"}
    lab.start(lab.simulation(str(mission), "medusa_vector", settings))
    remote, abilities = lab.remote(), lab.listen(topics.ABILITY)
    thrusts, references = lab.listen(topics.THRUST), lab.listen(topics.REFERENCE)
    wait_for(lambda: abilities and references and references[-1].surge > 1.5, "full speed")
    assert not abilities[-1].out_of_service

    with pytest.raises(InputError, match="cannot steer without thrusters 0, 1, 2"):
        remote.set_parameter("allocator.out_of_service", "0,1,2")
    remote.set_parameter("allocator.out_of_service", "2")
    wait_for(lambda: list(abilities[-1].out_of_service) == [2], "the new ability")
    assert len(abilities) == 2 and abilities[1].speed < 1.3 < abilities[0].speed
    wait_for(lambda: references[-1].surge == abilities[1].speed, "the follower to ease off")
    wait_for(lambda: thrusts[-1].force[2] == 0 and any(thrusts[-1].force), "three thrusters")

    lab.publisher(topics.ABILITY).publish(msg.Ability())
    wait_for(lambda: "its speed cannot be 0" in lab.printed(), "an empty message to be ignored")
    assert remote.status().state == "following"


@pytest.mark.slow
def test_a_dead_thruster_is_found_and_taken_out_and_the_boat_comes_home(lab):
    mission = lab.folder / "line.yaml"
    mission.write_text("format_version: 2\nspeed: 1.5\nwaypoints: [[0, 0], [2000, 0]]\n")
    settings = {"sim.speedup": 20, "sim.run_on": 600, "sim.faults": "thruster_fouled=1@5"}
    lab.start(lab.simulation(str(mission), "wamv", settings))
    statuses, abilities = lab.listen(topics.STATUS), lab.listen(topics.ABILITY)
    wait_for(lambda: statuses and statuses[-1].state == "home", "the boat at home", timeout=120)
    assert statuses[-1].fault == "thruster_dead" and list(abilities[-1].out_of_service) == [1]
