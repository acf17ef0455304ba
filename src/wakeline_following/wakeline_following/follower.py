"""The supervisor: which state the vehicle is in, why, and what it may be told to do."""

from wakeline_core.errors import InputError
from wakeline_core.geometry import wrap
from wakeline_core.parameters import Parameters, Settings
from wakeline_core.signals import LONGEST_STEP, Reference, State, Status, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.helm import Helm
from wakeline_following.options import FollowerOptions
from wakeline_following.pilot import Pilot
from wakeline_following.station import StationKeeper
from wakeline_paths.route import Route


class Follower:
    """Each command returns what it did, or raises InputError and changes nothing."""

    def __init__(self, vehicle: Vehicle, settings: Settings) -> None:
        self.vehicle = vehicle
        self.helm = Helm(
            vehicle, FollowerOptions.configured("follower", vehicle, settings), settings
        )
        self.pilot: Pilot | None = None
        self._mode, self._reason = State.IDLE, "no mission is loaded"
        self._keeper: StationKeeper | None = None
        self._state: VehicleState | None = None
        self.status = Status(self._mode, self._reason, self.helm.name)

    @property
    def groups(self) -> dict[str, Parameters]:
        return {"follower": self.helm.options, **self.helm.gains}

    def retune(self, group: str, values: Parameters) -> None:
        if isinstance(values, FollowerOptions):
            self.helm.options = values
        else:
            self.helm.retune(group, values)

    def set_method(self, name: str) -> str:
        return f"steering with {self.helm.switch(name)}"

    def load(self, route: Route) -> None:
        """Replace the mission. A vehicle that is following goes straight on to the new one."""
        self.pilot = Pilot(route, self.helm)
        if self._mode == State.FOLLOWING or (
            self.helm.options.autostart and self._mode != State.PAUSED
        ):
            self._enter(State.FOLLOWING, "")
        else:
            keeping = self._mode in (State.PAUSED, State.DONE)
            self._enter(State.PAUSED if keeping else State.IDLE, "waiting for start")

    def start(self) -> str:
        if self.pilot is None:
            raise InputError("no mission is loaded; load one first")
        if self._mode == State.FOLLOWING:
            raise InputError("already following; stop first to begin again")
        if self._state is None or self._state.fault:
            raise InputError(self._state.fault if self._state else "no navigation yet on 'odom'")
        self.pilot = Pilot(self.pilot.route, self.helm)
        self._enter(State.FOLLOWING, "")
        return f"following {self.pilot.route.name} from its start"

    def pause(self) -> str:
        if self._mode not in (State.FOLLOWING, State.PAUSED):
            raise InputError(f"nothing to pause: the vehicle is {self._mode}")
        self._enter(State.PAUSED, "paused by the operator")
        return "paused"

    def resume(self) -> str:
        if self._mode != State.PAUSED or self.pilot is None:
            raise InputError(f"nothing to resume: the vehicle is {self._mode}")
        self.pilot.rejoin()
        self._enter(State.FOLLOWING, "")
        return f"resumed at {self.pilot.progress:.1f} m"

    def stop(self) -> str:
        self._enter(State.IDLE, "stopped by the operator")
        return "stopped; the thrusters are at rest"

    def step(self, state: VehicleState, dt: float) -> Reference | None:
        """The reference for this tick, or None for zero thrust. Updates `status`."""
        self._state = state
        self.helm.poll()
        if self.pilot and (state.fault or not 0 <= dt <= LONGEST_STEP):
            self.pilot.rejoin()
            dt = 0.0
        reference = None if state.fault else self._steer(state, dt)
        self.status = self._report(state)
        return reference

    def _enter(self, mode: str, reason: str) -> None:
        if mode not in (State.PAUSED, self._mode):
            self._keeper = None
        self._mode, self._reason = mode, reason

    def _steer(self, state: VehicleState, dt: float) -> Reference | None:
        pilot, options = self.pilot, self.helm.options
        if pilot and self._mode == State.FOLLOWING:
            reference = pilot.step(state, dt)
            if pilot.done:
                self._enter(State.DONE, "the mission is complete")
            return reference
        if self._mode in (State.PAUSED, State.DONE) and options.keep_station:
            self._keeper = self._keeper or StationKeeper(self.vehicle, *state[:3])
            return self._keeper.steer(state, options.station_radius, dt)
        self._keeper = None
        return None

    def _report(self, state: VehicleState) -> Status:
        pilot, helm = self.pilot, self.helm
        mode, reason = self._mode, self._reason
        if pilot and mode == State.FOLLOWING:
            mode = State.HOLDING if pilot.hold_left > 0 else mode
            reason = helm.trouble or pilot.activity
        if state.fault:
            mode, reason = State.FAILSAFE, state.fault
        if pilot is None:
            return Status(mode, reason, helm.name)
        closest, own, aim = pilot.errors(state)
        return Status(
            mode,
            reason,
            helm.name,
            pilot.leg,
            pilot.progress,
            closest.cross_track,
            own.along_track,
            wrap(state.heading - aim),
            own.point.east,
            own.point.north,
            pilot.track.speed if mode == State.FOLLOWING else 0.0,
            helm.fallbacks,
        )
