import yaml

from wakeline_bringup import graph
from wakeline_bringup.settings import parameter_groups
from wakeline_bringup.stages import STAGES, control_chain, holder_of
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.registry import installed_methods


def test_each_vehicle_gets_the_loops_that_it_can_use():
    chains = {name: control_chain(load_vehicle(name)) for name in ("medusa", "medusa_vector")}
    assert {*chains["medusa_vector"]} - {*chains["medusa"]} == {"sway_loop"}
    assert "allocator" not in control_chain(load_vehicle("kinematic"))


def test_every_parameter_group_has_a_node():
    held = {group for kind in STAGES.values() for group in kind.groups}
    assert parameter_groups().keys() - installed_methods().keys() <= held
    assert (holder_of("los.lookahead"), holder_of("speed.kp")) == ("follower", "speed_loop")


def test_text_stays_text_in_the_parameter_file(tmp_path):
    parameters = {"a.text": "045", "b": "no", "c": 'é: "x" \\ #', "d": 0.5, "e": True}
    file = graph.Graph("/medusa", [], parameters).write_parameters(tmp_path)
    assert yaml.safe_load(file.read_bytes()) == {"/**": {"ros__parameters": parameters}}
