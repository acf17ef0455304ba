"""The topics of other vessels, and their messages."""

from collections.abc import Iterable

from wakeline_core.ros.messages import header
from wakeline_core.ros.topics import Topic
from wakeline_core.traffic import Contact, Picture, Sighting
from wakeline_msgs import msg

TARGETS = Topic("targets", msg.Targets, sensor=True, depth=200)
"""Reports, from any number of sensors."""
TRAFFIC = Topic("traffic", msg.Traffic, depth=10)
"""What the follower makes of them."""

_PLAIN = ("length", "beam", "deviation", "velocity_deviation", "age", "lifetime")


def targets_message(stamp: int, sightings: Iterable[Sighting]) -> msg.Targets:
    return msg.Targets(header=header(stamp, ""), targets=[*map(_target, sightings)])


def _target(seen: Sighting) -> msg.Target:
    velocity = seen.velocity or 0j
    return msg.Target(
        id=seen.id,
        name=seen.name,
        kind=seen.kind,
        lying=seen.lying,
        east=seen.place.real,
        north=seen.place.imag,
        has_velocity=seen.velocity is not None,
        velocity_east=velocity.real,
        velocity_north=velocity.imag,
        has_heading=seen.heading is not None,
        heading=float(seen.heading or 0.0),
        **{name: float(getattr(seen, name)) for name in _PLAIN},
    )


def sighting_of(target: msg.Target) -> Sighting:
    return Sighting(
        target.id,
        complex(target.east, target.north),
        complex(target.velocity_east, target.velocity_north) if target.has_velocity else None,
        target.heading if target.has_heading else None,
        name=target.name,
        kind=target.kind,
        lying=target.lying,
        **{name: getattr(target, name) for name in _PLAIN},
    )


def traffic_message(stamp: int, frame: str, picture: Picture) -> msg.Traffic:
    contacts = [msg.Contact(**contact._asdict()) for contact in picture.contacts]
    return msg.Traffic(header=header(stamp, frame), contacts=contacts, way=picture.way)


def picture_of(message: msg.Traffic) -> Picture:
    contacts = (Contact(*(getattr(c, name) for name in Contact._fields)) for c in message.contacts)
    return Picture(tuple(contacts), tuple(message.way))
