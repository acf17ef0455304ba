"""Requests to the nodes' services and the reading of their answers, however they are sent."""

from typing import Any

from rcl_interfaces.srv import SetParametersAtomically
from rclpy.parameter import Parameter

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.parameters import Setting
from wakeline_msgs import srv

PLANNING_TIME = 120.0
"""Seconds that the longest mission may take to plan on a small computer."""


def load_request(mission: Source) -> Any:
    request = srv.LoadMission.Request(name=mission.name)
    request.content.frombytes(mission.content)
    return request


def change_request(key: str, value: Setting) -> Any:
    change = Parameter(key, value=value).to_parameter_msg()
    return SetParametersAtomically.Request(parameters=[change])


def accepted(response: Any) -> str:
    """The node's message. Raises InputError with it, if it is a refusal."""
    if isinstance(response, SetParametersAtomically.Response):
        success, message = response.result.successful, response.result.reason
    else:
        success, message = response.success, response.message
    if not success:
        raise InputError(message)
    return str(message)
