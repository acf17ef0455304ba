"""MAVLink mission items, whichever file they came in. They are run as an autopilot runs them."""

from collections.abc import Sequence
from enum import IntEnum
from math import acos, atan2, cos, dist, inf, pi, sin, tau
from typing import NamedTuple

from wakeline_core.errors import InputError
from wakeline_core.switch import COMMANDS, Switch
from wakeline_core.table import number
from wakeline_paths.formats.chart import Chart, Position, position
from wakeline_paths.formats.sketch import MOST_STEPS, SLOWEST, Waypoint, too_long
from wakeline_paths.formats.switches import switch_of_command
from wakeline_paths.formats.yaml_shapes import MOST_WAVES
from wakeline_paths.geometry.shapes import Arc, Point
from wakeline_paths.mission import CORNER_TOLERANCE, Step


class Command(IntEnum):
    """Those of MAV_CMD that are obeyed."""

    WAYPOINT, LOITER_FOR_EVER, LOITER_TURNS, LOITER_TIME, RETURN_HOME = 16, 17, 18, 19, 20
    LAND, TAKE_OFF, LOITER_TO_ALTITUDE, SPLINE, VTOL_TAKE_OFF, VTOL_LAND = 21, 22, 31, 82, 84, 85
    DELAY, JUMP, CHANGE_SPEED, SET_HOME, TAG, JUMP_TO_TAG = 93, 177, 178, 179, 600, 601
    POLYGON_IN, POLYGON_OUT, CIRCLE_IN, CIRCLE_OUT = 5001, 5002, 5003, 5004


_TAKE_OFF_AND_LAND = Command.LAND, Command.TAKE_OFF, Command.VTOL_TAKE_OFF, Command.VTOL_LAND
_HOLDING = Command.WAYPOINT, Command.SPLINE, Command.LOITER_TIME
_CIRCLING = Command.LOITER_FOR_EVER, Command.LOITER_TURNS, Command.LOITER_TO_ALTITUDE
_DESTINATIONS = {*_HOLDING, *_CIRCLING, *_TAKE_OFF_AND_LAND}
_GLOBAL_FRAMES, _TERRAIN_FRAMES = (0, 3, 5, 6, 10, 11), (10, 11)


class Item(NamedTuple):
    id: float | None
    """What a jump calls it."""
    command: int
    frame: int
    params: Sequence[float]
    """All seven, with 0 for a null."""
    place: str
    carries_on: bool = True

    def position(self) -> Position | None:
        """None stands for wherever the vehicle is."""
        if self.params[4] == self.params[5] == 0:
            return None
        if self.frame not in _GLOBAL_FRAMES:
            raise InputError(
                f"{self.place}: frame {self.frame} does not give latitude and longitude; "
                "plan the mission in a global frame"
            )
        return position(self.params[4], self.params[5], self.place)


def parameter(value: object) -> object:
    """MAVLink writes a parameter that is not set as null or NaN."""
    return 0.0 if _unset(value) else value


def check_position(command: int, lat: object, lon: object, place: str) -> None:
    """Half a position would otherwise lie on the equator, or on the prime meridian."""
    if command in _DESTINATIONS and _unset(lat) != _unset(lon):
        lacking, given = ("latitude", lon) if _unset(lat) else ("longitude", lat)
        if number(given, "a parameter", place):
            raise InputError(f"{place}: this waypoint lacks its {lacking}; fill it in")


def _unset(value: object) -> bool:
    return value is None or (
        isinstance(value, str | float) and str(value).lower() in ("nan", "-nan")
    )


def draw_items(chart: Chart, items: Sequence[Item], home: Position | None) -> None:
    points = {
        index: chart.mark(at)
        for index, item in enumerate(items)
        if item.command in _DESTINATIONS and (at := item.position())
    }
    if points:
        _tell_what_is_ignored(chart, items)
        _Autopilot(chart, items, points, home).run()
    _draw_fence(chart, items)


def _tell_what_is_ignored(chart: Chart, items: Sequence[Item]) -> None:
    notes = chart.notes
    if others := sorted({item.command for item in items} - {*Command, *COMMANDS}):
        numbers = ", ".join(map(str, others[:20]))
        notes.add(chart.source.name, f"these commands are ignored: MAV_CMD {numbers}")
    for item in items:
        if item.command in _TAKE_OFF_AND_LAND:
            notes.add(item.place, "a take-off or landing is taken as a plain waypoint")
        if item.command == Command.SPLINE:
            notes.add(item.place, "a spline waypoint is taken as a plain one")
        if item.command in _DESTINATIONS and (item.params[6] < 0 or item.frame in _TERRAIN_FRAMES):
            notes.depth(item.place)
        if item.command in (Command.WAYPOINT, Command.SPLINE) and (
            item.params[2] or item.params[3]
        ):
            notes.add(item.place, "a waypoint's yaw and its distance to pass by are not used")
        if not item.carries_on:
            notes.add(item.place, "autocontinue is off, but the vehicle will carry on")


def _draw_fence(chart: Chart, items: Sequence[Item]) -> None:
    corners: list[Position] = []
    for item in items:
        keep_in = item.command in (Command.POLYGON_IN, Command.CIRCLE_IN)
        if item.command in (Command.CIRCLE_IN, Command.CIRCLE_OUT):
            centre = position(item.params[4], item.params[5], item.place)
            chart.fence(keep_in, [centre], item.params[0])
        elif item.command in (Command.POLYGON_IN, Command.POLYGON_OUT):
            corners.append(position(item.params[4], item.params[5], item.place))
            if len(corners) >= item.params[0]:
                chart.fence(keep_in, corners, None)
                corners = []
    if corners:
        raise InputError(f"{corners[0].place}: this fence lacks some of its corners; add them")


class _Orbit(NamedTuple):
    centre: Point
    radius: float
    sense: int
    turns: float
    waypoint: Waypoint
    """For its speed and place."""
    switches: tuple[Switch, ...] = ()
    """For its end."""


class _Autopilot:
    def __init__(
        self, chart: Chart, items: Sequence[Item], points: dict[int, Point], home: Position | None
    ) -> None:
        self._chart, self._items, self._points = chart, items, points
        self._home = None if home is None or home.missing else chart.local(home)
        self._home_was_set = False
        self._speed: float | None = None
        self._orbit: _Orbit | None = None
        self._reached: set[int] = set()
        self._jumps: dict[int, int] = {}
        self._owed = 0.0
        """Seconds of waiting that were asked for before the first waypoint."""
        self._since_counted_jump: dict[tuple[float | None, ...], tuple[int, float]] = {}
        """For each destination, speed and position: the steps, and the last one's hold, by then."""
        backwards = list(enumerate(items))[::-1]  # Of two that are alike, the first counts.
        self._ids = {item.id: index for index, item in backwards}
        self._tags = {
            item.params[0]: index for index, item in backwards if item.command == Command.TAG
        }

    def run(self) -> None:
        chart, items, index = self._chart, self._items, 0
        idle_jumps: set[int] = set()
        for _ in range(4 * MOST_STEPS):
            if index >= len(items) or chart.ended:
                break
            item, after = items[index], index + 1
            if item.command in (Command.JUMP, Command.JUMP_TO_TAG):
                after = self._jump(index)
                if item.params[1] < 0 and index in idle_jumps:
                    self._wait(inf, item.place)  # An endless loop with nowhere to go in it.
                    break
                idle_jumps.add(index)
            elif item.command in _DESTINATIONS:
                self._destination(index)
                idle_jumps = set() if index in self._points else idle_jumps
            elif item.command == Command.RETURN_HOME:
                self._return(item.place)
                after = len(items)
            else:
                self._obey(item)
            self._reached.add(index)
            index = after
        else:
            raise too_long(items[min(index, len(items) - 1)].place)
        self._finish_orbit(None)
        for index in sorted(self._points.keys() - self._reached):
            chart.notes.add(items[index].place, "dropped, as the mission never comes to it")

    def _obey(self, item: Item) -> None:
        first, second, third = item.params[:3]
        if item.command == Command.CHANGE_SPEED and first < 2:  # 2 and 3 are climb and descent.
            if second >= SLOWEST or second == -2:
                self._speed = second if second > 0 else None
            elif third > 0:
                self._chart.notes.add(item.place, "a throttle setting is ignored; give a speed")
            elif second >= 0:
                self._chart.notes.add(item.place, "a speed of 0 is ignored; give it as parameter 2")
        elif item.command == Command.CHANGE_SPEED:
            self._chart.notes.add(item.place, "a rate of climb or descent is ignored")
        elif item.command == Command.DELAY and first < 0:
            self._chart.notes.add(item.place, "a wait for a time of day is ignored")
        elif item.command == Command.DELAY:
            self._wait(first, item.place)
        elif item.command in COMMANDS:
            self._switch(item)
        elif item.command == Command.SET_HOME and first == 1:
            self._home = self._chart.position
            self._home_was_set = self._home is not None
        elif item.command == Command.SET_HOME and (home := item.position()):
            self._home, self._home_was_set = self._chart.local(home), True

    def _switch(self, item: Item) -> None:
        """It follows whatever waiting has been asked for at the last waypoint."""
        chart, switch = self._chart, switch_of_command(item.command, item.params, item.place)
        if switch and self._orbit:
            self._orbit = self._orbit._replace(switches=(*self._orbit.switches, switch))
        elif switch:
            waited = chart.steps[-1].hold if chart.steps else 0.0
            chart.switch([switch._replace(after=waited)], item.place)

    def _jump(self, index: int) -> int:
        """The index of the next item. As in ArduPilot 4.7, a jump that is used up counts afresh."""
        item = self._items[index]
        target, count = item.params[:2]
        goal = (self._ids if item.command == Command.JUMP else self._tags).get(target)
        if goal is None:
            raise InputError(f"{item.place}: the jump's target {target:g} is no item; correct it")
        if count < 0:
            return goal
        if self._jumps.get(index, 0) >= count:
            self._jumps[index] = 0
            return index + 1
        self._jumps[index] = self._jumps.get(index, 0) + 1
        self._since_counted_jump.clear()
        return goal

    def _destination(self, index: int) -> None:
        chart, item = self._chart, self._items[index]
        first, second, radius = item.params[:3]
        point = self._points.get(index) or (self._orbit.centre if self._orbit else chart.position)
        waypoint = Waypoint(
            *point or (0.0, 0.0), self._speed, place=item.place, drawn=index not in self._reached
        )
        if point and item.command == Command.LOITER_TURNS and first > 0:
            self._begin_orbit(waypoint, first, radius)
        elif index in self._points:
            # An acceptance radius may tighten a corner. A wide one is meant for an aircraft.
            tight = item.command == Command.WAYPOINT and 0 < second < CORNER_TOLERANCE
            self._go(waypoint._replace(corner_tolerance=second if tight else None))
        if index in self._points:
            east, north = chart.position or (0.0, 0.0)
            state = index, self._speed, round(east, 2), round(north, 2)
            if state in self._since_counted_jump:
                # Back where it has been, with nothing changed: from here it only goes round.
                self._close_loop(*self._since_counted_jump[state], item.place)
                return
            held = chart.steps[-1].hold if chart.steps else 0.0
            self._since_counted_jump[state] = len(chart.steps), held
        self._wait(_hold(item), item.place)

    def _close_loop(self, first_step: int, held: float, place: str) -> None:
        """Each lap ends with all the waiting that followed the first arrival here."""
        steps, self._orbit = self._chart.steps, None
        if first_step or (steps and not steps[0].shape.length):
            arrival = steps[max(first_step - 1, 0)]
            self._wait(arrival.hold - held, place)
            if arrival is not steps[-1]:
                self._chart.switch(arrival.switches, place)
        self._chart.loop_from(first_step, place)

    def _go(self, waypoint: Waypoint) -> None:
        self._finish_orbit(waypoint[:2])
        self._chart.go_to(waypoint)
        seconds, self._owed = self._owed, 0.0
        self._wait(seconds, waypoint.place)

    def _wait(self, seconds: float, place: str) -> None:
        """Hold where the vehicle is. Before the first waypoint, that has to be the first."""
        if seconds > 0:
            self._finish_orbit(None)
            if self._chart.position:
                self._chart.go_to(Waypoint(*self._chart.position, hold=seconds, place=place))
            else:
                self._chart.notes.add(place, "a wait before the first waypoint is kept at that one")
                self._owed += seconds

    def _return(self, place: str) -> None:
        """A saved home is only where the plan was drawn. One that the mission sets is meant."""
        first = next(iter(self._points.values()))
        home = self._home or first
        distance, real = dist(home, first), "to wherever the vehicle's home then is"
        if self._home_was_set:
            words = f"to the home that the mission sets, {distance:,.0f} m from the first waypoint"
        elif distance > 200:  # It was saved on another day.
            home = first
            words = (
                f"{real}, and not to the saved home, which is {distance:,.0f} m from the first "
                "waypoint; it is drawn to that waypoint"
            )
        else:
            words = f"{real}; it is drawn to the {'saved home' if self._home else 'first waypoint'}"
        self._chart.notes.add(place, f"return to launch leads {words}")
        leg = Waypoint(*home, self._speed, place=f"{place} (return to launch)", drawn=False)
        self._go(leg._replace(home=not self._home_was_set))

    def _begin_orbit(self, centre: Waypoint, turns: float, radius: float) -> None:
        """Go to where a tangent meets the circle. The way round depends on what comes next."""
        if turns > MOST_WAVES:
            raise InputError(f"{centre.place}: more than {MOST_WAVES:,} turns; ask for fewer")
        if abs(radius) < 0.1:
            radius = 5.0
            self._chart.notes.add(centre.place, f"a loiter with no radius is given {radius:g} m")
        self._finish_orbit(centre[:2])
        orbit = _Orbit(centre[:2], abs(radius), -1 if radius > 0 else 1, turns, centre)
        bearing = _tangent(orbit, self._chart.position or orbit.centre, orbit.sense)
        east, north = centre.east, centre.north
        east, north = east + orbit.radius * cos(bearing), north + orbit.radius * sin(bearing)
        self._go(centre._replace(east=east, north=north))
        self._orbit = orbit

    def _finish_orbit(self, towards: Point | None) -> None:
        """Make the turns, and go on round until the vehicle heads for the next point."""
        orbit, self._orbit, start = self._orbit, None, self._chart.position
        if orbit is None or start is None:
            return
        bearing = atan2(start[1] - orbit.centre[1], start[0] - orbit.centre[0])
        turn = tau * max(orbit.turns, 0.01)
        if towards and dist(towards, orbit.centre) > orbit.radius:
            turn += (orbit.sense * (_tangent(orbit, towards, -orbit.sense) - bearing) - turn) % tau
        arc = Arc(*start, bearing + orbit.sense * pi / 2, orbit.radius, orbit.sense * turn)
        self._chart.add(Step(arc, orbit.waypoint.speed, place=orbit.waypoint.place, drawn=False))
        self._chart.switch(orbit.switches, orbit.waypoint.place)


def _tangent(orbit: _Orbit, point: Point, side: int) -> float:
    """The angle about the centre at which a tangent from a point touches the circle."""
    east, north = orbit.centre
    reach = orbit.radius / max(dist(point, orbit.centre), orbit.radius)
    return atan2(point[1] - north, point[0] - east) + side * acos(reach)


def _hold(item: Item) -> float:
    if item.command == Command.LOITER_FOR_EVER:
        return inf
    return item.params[0] if item.command in _HOLDING else 0.0
