"""Gets the vehicle along a path. The method steers, except where a current or a turn forbids."""

from cmath import phase, rect
from math import atan, hypot, sin

from wakeline_core.geometry import clamp, into_frame, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.behaviours.crawl import cruising_speed, steadied
from wakeline_following.behaviours.ferry import Ferry
from wakeline_following.behaviours.gather import Gather
from wakeline_following.behaviours.phases import Run
from wakeline_following.behaviours.pivot import ALIGNED, pivot
from wakeline_following.behaviours.steerage import easing_to_a_stop, with_a_kick, with_steerage
from wakeline_following.compensation import through_water
from wakeline_following.helm import Helm
from wakeline_following.method import Track


class Steersman:
    def __init__(self, helm: Helm) -> None:
        self._helm = helm
        self.ferry, self._gather = Ferry(helm), Gather(helm)
        self.too_fast = False
        """Whether a following current has for a while carried the vehicle faster than planned."""
        self._carried_for = 0.0
        self.thrifty = False
        """Whether the speed was chosen to save the battery, and so must not be raised."""

    def steer(
        self, state: VehicleState, run: Run, track: Track, dt: float
    ) -> tuple[Reference, str]:
        """Also says in words what it is doing, unless the method steers."""
        helm = self._helm
        flow = hypot(state.current_east, state.current_north)
        if flow > track.speed / 2 or self._carried_for:
            self._watch_speed(state, track, dt)
        if stem := self._stem(state, track):
            helm.reset()
            return stem, "stemming a current that is too strong to follow the path in"
        if glide := self.ferry.steer(state, track, run, dt):
            run.turn_above = None
            helm.reset()
            return glide, "heading into a current that outruns the plan"
        if run.turn_above is not None and (turn := self._turn(state, track, run.turn_above)):
            run.turn_above = ALIGNED
            return turn, "turning on the spot"
        run.turn_above, track = None, track if self.thrifty else with_steerage(helm, state, track)
        track = self._gather.eased(state, easing_to_a_stop(helm, state, track, run.ending))
        asked = with_a_kick(helm, state, helm.steer(state, track, dt))
        return steadied(helm, state, track, asked), ""

    def _watch_speed(self, state: VehicleState, track: Track, dt: float) -> None:
        progress, point, _, _ = track.closest
        with_us, _ = into_frame(point.angle, state.current_east, state.current_north)
        carried = False
        if with_us > track.speed / 2:
            speed = with_us + into_frame(point.angle - state.heading, state.surge, state.sway)[0]
            carried = speed > 1.15 * cruising_speed(self._helm, track, progress)
        patience = 15.0  # Seconds. Swinging round, or braking late, is usually over sooner.
        self._carried_for = clamp(self._carried_for + (dt if carried else -3 * dt), 0, patience)
        self.too_fast = self._carried_for > 0 if self.too_fast else self._carried_for == patience

    def _stem(self, state: VehicleState, track: Track) -> Reference | None:
        """Head into wind and current at full speed, if no heading can make good the course."""
        vehicle, known = self._helm.vehicle, state.estimates
        top, flow = vehicle.limits.speed, state.current
        if self._helm.overpowering.stands:  # The state's current has only the wind from abeam.
            push = into_frame(state.heading, known.force_east, known.force_north)[0]
            flow += rect(vehicle.hull.sway.speed_under(push, known.surge), state.heading)
        else:
            with_us, across = into_frame(track.closest.point.angle, flow.real, flow.imag)
            if abs(flow) <= top or (with_us > 0 and abs(across) < top):
                return None
        return Reference(top, 0.0, phase(-flow))

    def _turn(self, state: VehicleState, track: Track, tolerance: float) -> Reference | None:
        """Turn on the spot towards the path, if the heading is further out than `tolerance`."""
        helm, vehicle, (_, point, _, cross) = self._helm, self._helm.vehicle, track.closest
        course = point.angle - atan(cross / (2 * helm.options.arrival_radius))
        heading, _ = through_water(vehicle, state, course, track.speed)
        needless = helm.steers_sideways or not vehicle.can_pivot
        if needless or abs(wrap(heading - state.heading)) <= tolerance:
            return None
        with_us, _ = into_frame(state.heading, state.current_east, state.current_north)
        if vehicle.behind_autopilot:  # The turn is slow, so it backs or fills to the path, in 2 s.
            with_us += cross * sin(state.heading - point.angle) / 2.0
        surge = clamp(-with_us, -vehicle.astern_speed, vehicle.limits.speed)
        return pivot(helm, heading, state, surge)
