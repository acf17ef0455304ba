"""The table of stages is the one place where a stage is added, and the nodes agree with it."""

from following import loop_for
from wakeline_bringup.settings import parameter_groups
from wakeline_bringup.stages import STAGES, StageKind, Step, control_chain, holder_of
from wakeline_core.vehicle_file import load_vehicle

TOPICS = {
    "targets": ["targets"],
    "heartbeat": ["heartbeat"],
    "battery": ["battery"],
    "emergency_stop": ["emergency_stop"],
    "log_trouble": ["log_trouble"],
    "odometry": ["odom"],
    "water": ["water_velocity"],
    "state": ["state"],
    "reference": ["reference"],
    "rate_reference": ["reference/rates"],
    "surge_effort": ["effort/surge"],
    "sway_effort": ["effort/sway"],
    "yaw_effort": ["effort/yaw"],
    "demand": ["effort/surge", "effort/sway", "effort/yaw"],
    "thrust": ["thrust"],
    "ability": ["ability"],
    "allocation": ["thrust", "ability"],
}
"""Those that carry each signal of the chain."""


def topics_of(signals):
    names = (signal.partition(".")[0] for signal in signals)
    return {f"/medusa/{topic}" for name in names for topic in TOPICS.get(name, ())}


def test_one_new_row_reaches_the_loop_the_graph_and_the_parameters(monkeypatch):
    class ThrustCut:
        def __init__(self, vehicle, settings):
            pass

        def step(self, thrust):
            return thrust._replace(command=(0.0, 0.0))

    monkeypatch.setattr("wakeline_control.ThrustCut", ThrustCut, raising=False)
    row = StageKind(
        node="control:ThrustCutNode",
        groups={"cut": "control.pid:PidGains"},
        step=Step("control:ThrustCut", ("thrust",), "thrust"),
        runs=lambda vehicle: True,
    )
    monkeypatch.setitem(STAGES, "thrust_cut", row)
    assert control_chain(load_vehicle("medusa"))[-1] == holder_of("cut.kp") == "thrust_cut"
    assert "kp" in parameter_groups()["cut"].specs()
    loop = loop_for("line", "los")
    loop.run_for(1)
    assert loop.thrust.wrench.surge > 1 and loop.simulator.sample.truth.surge == 0


def test_real_nodes_hear_and_send_what_the_table_says(lab):
    from real_nodes import wait_for

    lab.start(lab.simulation("line", "wamv"))  # Fully actuated and steered: it needs every wire.
    chain = topics_of(TOPICS)

    def wiring(name):
        if (name, "/medusa") not in lab.node.get_node_names_and_namespaces():
            return None
        heard = lab.node.get_subscriber_names_and_types_by_node(name, "/medusa")
        sent = lab.node.get_publisher_names_and_types_by_node(name, "/medusa")
        return dict(heard).keys() & chain, dict(sent).keys() & chain

    for name, stage in STAGES.items():
        if stage.step:
            takes = {*stage.step.takes, *(stage.hears.takes if stage.hears else ())}
            if takes & {"reference", "rate_reference"}:  # Their messages carry the state along.
                takes.discard("state")
            expected = topics_of(takes), topics_of([stage.step.gives])
            wait_for(lambda: wiring(name) == expected, f"{name} to have {expected}")  # noqa: B023


def test_real_nodes_declare_the_parameter_groups_that_the_table_gives_them(lab):
    from rcl_interfaces.srv import ListParameters

    lab.start(lab.simulation("line", "wamv"))
    groups, remote = parameter_groups(), lab.remote()
    for name in [*control_chain(load_vehicle("wamv")), "simulator"]:
        listed = remote.call(f"{name}/list_parameters", ListParameters, ListParameters.Request())
        keys = {key for key in listed.result.names if holder_of(key) == name}
        held = [group for group in groups if holder_of(group) == name]
        expected = {f"{group}.{field}" for group in held for field in groups[group].specs()}
        assert {key for key in keys if key.partition(".")[0] in groups} == expected
