"""The one setting of mavros that silently spoils Wakeline's twist."""

from collections.abc import Iterator
from typing import Any

from rcl_interfaces.srv import GetParameters

from wakeline_bringup.boat_check.findings import FAIL, OK, WARN, Finding

_PLUGIN = "setpoint_velocity"
_BODY_FRAMES = ("BODY_NED", "BODY_OFFSET_NED")
_PATIENCE = 10.0


def judge_mavros(node: Any, executor: Any, driver: Any) -> Iterator[Finding]:
    """`driver` describes a subscription to an output. There is nothing to say of other drivers."""
    if driver.node_name != _PLUGIN:
        return
    name = f"{driver.node_namespace.rstrip('/')}/{_PLUGIN}"
    client = node.create_client(GetParameters, f"{name}/get_parameters")
    values: list[Any] = []
    if client.wait_for_service(_PATIENCE):
        answer = client.call_async(GetParameters.Request(names=["mav_frame"]))
        executor.spin_until_future_complete(answer, _PATIENCE)
        values = answer.result().values if answer.done() else []
    remedy = f"run `ros2 param set {name} mav_frame BODY_NED`, and put that in its configuration"
    if not values:
        yield WARN, f"mavros does not tell its mav_frame; {remedy}"
    elif (frame := values[0].string_value) in _BODY_FRAMES:
        yield OK, f"mavros's mav_frame is {frame}"
    else:
        yield FAIL, f"mavros's mav_frame is {frame}, in which astern becomes ahead; {remedy}"
