"""The speed that steering needs: more before a strong wind, and none over ground in a stream."""

from dataclasses import replace

from wakeline_core.geometry import clamp, into_frame, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.behaviours.crawl import cruising_speed
from wakeline_following.behaviours.itinerary import Ending
from wakeline_following.behaviours.pivot import ASKEW
from wakeline_following.behaviours.station import streaming
from wakeline_following.helm import Helm
from wakeline_following.method import Track

_OUTRUN = 3.0
"""At this many times the leeway, two thirds of the helm's effect are left."""
_MOST = 1.6
"""Times the planned speed. Bends and stops were planned for less."""


def with_steerage(helm: Helm, state: VehicleState, track: Track) -> Track:
    """The track, with its speed raised as far as a following wind calls for.

    A boat that turns to port shows that wind its port side, and is blown to starboard. So it
    answers its helm only by as much as it outruns the leeway that the wind would give it abeam.
    One that went no faster would broach, and drift beam-on.
    """
    vehicle, known, (progress, point, _, _) = helm.vehicle, state.estimates, track.closest
    # In less of a sea, or while it gathers way, a force is likelier an error of the vehicle's file.
    if known.wave_motion < 0.02 or not helm.options.compensate:
        return track
    with_us = into_frame(point.angle, known.current_east, known.current_north)[0]
    if not vehicle.can_pivot:  # Gusts overpower a rudder that has less flow than this.
        flow = (1 + 1.5 * _sea(state)) * vehicle.steerage_speed
        track = _raised(track, max((with_us + flow) / cruising_speed(helm, track, progress), 1.0))
    if progress < 2 * vehicle.settling_time * track.speed:
        return track
    push = into_frame(point.angle, known.force_east, known.force_north)[0] / known.sway_drag_scale
    leeway = vehicle.hull.sway.speed_under(max(push, 0.0), known.surge)
    if leeway < vehicle.steerage_speed or helm.steers_sideways:
        return track
    least = with_us + _OUTRUN * leeway + vehicle.steerage_speed
    # A bend before the wind swings the bow about twice as fast as the path.
    reach = 2 * vehicle.settling_time * track.speed
    if bend := max(abs(track.path.at(progress + reach * i / 8).curvature) for i in range(9)):
        least = min(least, vehicle.limits.yaw_rate / (2 * bend))
    needed = clamp(least / cruising_speed(helm, track, progress), 1.0, _MOST)
    return _raised(track, 1 + (needed - 1) * min(leeway / vehicle.steerage_speed - 1, 1.0))


def with_a_kick(helm: Helm, state: VehicleState, asked: Reference) -> Reference:
    """A rudder that is far out of its course in a sea needs a burst of thrust to come round."""
    vehicle = helm.vehicle
    if vehicle.can_pivot or asked.heading is None or not helm.options.compensate:
        return asked
    astray = clamp(abs(wrap(asked.heading - state.heading)) / ASKEW - 1, 0.0, 1.0)
    least = 0.6 * vehicle.limits.speed * astray * _sea(state)
    return replace(asked, surge=least) if 0 < asked.surge < least else asked


def _sea(state: VehicleState) -> float:
    """From 0 in a calm to 1 on a rough day, by the square of the waves, as their force goes."""
    return min(state.estimates.wave_motion / 0.08, 1.0) ** 2


def _raised(track: Track, factor: float) -> Track:
    return track._replace(speed=factor * track.speed, speed_at=lambda s: factor * track.speed_at(s))


def easing_to_a_stop(helm: Helm, state: VehicleState, track: Track, ending: Ending) -> Track:
    """The track, slowing almost to rest at a hold where a stream from abeam gives steerage way.

    There the boat stops by turning into the stream, which takes longer than braking.
    """
    vehicle, end = helm.vehicle, track.path.end
    if ending not in (Ending.STOP, Ending.LAST_HOLD) or streaming(vehicle, state) < 1:
        return track
    with_us, across = into_frame(track.path.at(end).angle, state.current_east, state.current_north)
    if abs(with_us) > abs(across) or helm.steers_sideways or not vehicle.can_pivot:
        return track

    def speed_at(there: float) -> float:
        most = vehicle.steerage_speed / 3 + max(end - there, 0.0) / vehicle.settling_time
        return min(track.speed_at(there), most)

    return track._replace(speed=speed_at(track.closest.progress), speed_at=speed_at)
