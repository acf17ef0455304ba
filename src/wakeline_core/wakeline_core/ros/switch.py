"""Switches to and from ROS messages."""

from wakeline_core.switch import Switch
from wakeline_msgs import msg


def switch_message(switch: Switch) -> msg.Switch:
    kinds = Switch.__annotations__.items()
    return msg.Switch(**{name: kind(getattr(switch, name)) for name, kind in kinds})


def switch_of(message: msg.Switch) -> Switch:
    return Switch(*[getattr(message, name) for name in Switch._fields])
