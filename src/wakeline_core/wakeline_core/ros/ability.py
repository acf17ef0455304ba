"""What the boat can do now, to and from its message."""

from dataclasses import asdict, fields
from math import inf

from wakeline_core.errors import InputError
from wakeline_core.vehicle import Ability, Limits
from wakeline_msgs import msg


def ability_message(ability: Ability) -> msg.Ability:
    limits = {name: float(limit) for name, limit in asdict(ability.limits).items()}
    _, lost, jammed, jammed_at = ability
    return msg.Ability(**limits, out_of_service=lost, jammed=jammed, jammed_at=float(jammed_at))


def ability_of(message: msg.Ability) -> Ability:
    """Raises InputError for limits that no boat could be steered by."""
    limits = {field.name: getattr(message, field.name) for field in fields(Limits)}
    for name, limit in limits.items():
        if name in ("sway_speed", "turning_radius"):
            sound = 0 <= limit < inf
        else:
            sound = limit > 0 and (limit < inf or name not in ("speed", "yaw_rate", "acceleration"))
        if not sound:
            raise InputError(f"its {name} cannot be {limit:g}")
    if not abs(message.jammed_at) <= 1:
        raise InputError(f"its jammed_at cannot be {message.jammed_at:g}")
    lost, jammed = tuple(message.out_of_service), tuple(message.jammed)
    return Ability(Limits(**limits), lost, jammed, message.jammed_at)
