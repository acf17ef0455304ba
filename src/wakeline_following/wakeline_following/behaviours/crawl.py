"""Keeping the bow steady at a crawl.

The angle needed to correct an error in a given time grows as the speed falls. At a tenth of a
metre a second, a receiver's wander of a few decimetres has a method point almost abeam. So at such
speeds the bow is kept within a narrow cone about the heading that makes good the path, whichever
method steers.
"""

from dataclasses import replace
from math import copysign, pi, radians

from wakeline_core.geometry import clamp, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.compensation import through_water
from wakeline_following.helm import Helm
from wakeline_following.method import Track


def cruising_speed(helm: Helm, track: Track, progress: float) -> float:
    """The planned speed, leaving out the creep to and from a stop."""
    path = track.path
    ends = min(helm.options.arrival_radius, (path.end - path.begin) / 2)
    return track.speed_at(clamp(progress, path.begin + ends, path.end - ends))


def steadied(helm: Helm, state: VehicleState, track: Track, asked: Reference) -> Reference:
    vehicle, (progress, point, _, cross) = helm.vehicle, track.closest
    crawl = 2.5 * vehicle.steerage_speed
    if track.speed >= crawl or cruising_speed(helm, track, progress) >= crawl:
        return asked
    if not vehicle.can_pivot:  # Its steerage speed is no crawl.
        return asked
    if helm.steers_sideways or vehicle.ideal or asked.open_loop or not helm.options.compensate:
        return asked
    middle, surge = through_water(vehicle, state, point.angle, track.speed)
    if surge > 2 * track.speed:  # Stemming a current, it corrects with little turning.
        return asked
    time = 2 * (vehicle.turn_lag + vehicle.dead_time)
    cone = radians(14) * max(2 * track.speed / crawl, 1.0)  # To each side.
    beyond_any_wander = clamp(2 * abs(cross) / helm.options.arrival_radius - 1, 0.0, 1.0)
    cone += pi * beyond_any_wander**2
    cone += 2 * abs(wrap(track.path.at(progress + time * track.speed).angle - point.angle))
    bend = track.speed * point.curvature
    off = wrap(state.heading - middle)
    least, most = ((edge - off) / time + bend for edge in (-cone, cone))
    rate = clamp(asked.yaw_rate, least, most)
    if asked.heading is None:
        return replace(asked, yaw_rate=rate)
    if abs(aim := wrap(asked.heading - middle)) > cone:
        return Reference(surge, bend, middle + copysign(cone, aim))
    # A method that takes wander for a push would also speed up to stem it.
    ahead = asked.ahead if abs(off) <= cone else None  # The regulator knows of no cone.
    return Reference(min(asked.surge, surge), rate, asked.heading, asked.sway, ahead=ahead)
