"""Keeps the log of live nodes: one folder for each mission, and never an error for the caller."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from math import inf
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_core.signals import State, Status
from wakeline_core.traffic import Picture
from wakeline_core.vehicle import Vehicle
from wakeline_paths.route import Route
from wakeline_recorder.rows import Row, column_names
from wakeline_recorder.run_log import RunWriter, new_run_folder
from wakeline_recorder.survey_columns import Surroundings
from wakeline_recorder.track import Tally, as_columns

_RETRY = 3.0
"""Seconds between looks for room, after a failure to write."""


class BlackBox:
    """Logs under `parent`. With `out`, the first run goes there, and is the last unless `more`."""

    def __init__(
        self,
        vehicle: Vehicle,
        about: Mapping[str, Any],
        out: str,
        parent: str,
        complain: Callable[[str], object],
        more: bool = False,
        weather: bool = False,
        run_on: float = 0.0,
    ) -> None:
        self._run_on, self._last_row = run_on, inf
        self._vehicle, self._about, self._out, self._parent = vehicle, about, out, parent
        self._single = bool(out) and not more
        self._complain = complain
        self._weather = weather
        self._names = column_names(len(vehicle.thrusters), weather, len(vehicle.servos))
        self._writer: RunWriter | None = None
        self._stalled: RunWriter | None = None
        """The one that failed, whose run goes on in its folder once there is room."""
        self.trouble = ""
        """Why nothing is being logged, while a mission can wait for that to pass."""
        self._next_try = self._began = self._time = 0.0
        self._route: Route | None = None
        self._status = Status(State.IDLE, "", "")
        self._mission: str | None = None
        self._followed = self._finished = self._nameless = False
        self._rows: list[Row] = []
        self._tally = Tally()

    @property
    def folder(self) -> Path | None:
        return self._writer.folder if self._writer else None

    def add(
        self, row: Row, status: Status, route: Route | None, around: Surroundings | None = None
    ) -> None:
        """Log a row. Its time must not run backwards."""
        self._time = time = float(row[0])
        under_way = status.state in State.UNDER_WAY
        if not self._single and self._is_another_run(under_way, route):
            self.close()
        try:
            writer = self._writer or self._open(route)
            if writer is None:
                return
            row = (time - self._began, *row[1:])
            if route and route is not self._route:
                self._name_after(route, writer)
                writer.add_route(route, time - self._began)
            writer.add_row(row, status, around)
            self._rows.append(row)
            changed = status.state != self._status.state
            ended = changed and status.state in State.ENDED
            stopped = status.state == State.IDLE and self._followed and not self._finished
            self._route, self._followed = route, self._followed or under_way
            if not self._finished or self._run_on:
                self._status = status
            self._finished |= self._followed and status.state in (State.DONE, State.IDLE)
            if ended and self._single:
                self._last_row = min(self._last_row, time + self._run_on)
            if time > self._last_row - 1e-3:
                self.close()
                self._next_try = inf
            elif (ended or stopped) and not self._single:
                writer.summarise(self._outcome())
        except (OSError, InputError) as error:
            self._fail(error)

    def note(self, **event: object) -> None:
        self._write(lambda writer: writer.add_event(self._time - self._began, **event))

    def add_traffic(self, picture: Picture) -> None:
        """As of the last row."""
        self._write(lambda writer: writer.add_traffic(self._time - self._began, picture))

    def add_collision(self, target: str) -> None:
        """As of the last row."""
        self._write(lambda writer: writer.add_collision(self._time - self._began, target))

    def describe(self, **about: object) -> None:
        """Add to the summary of this run, and of those after it."""
        self._about = {**self._about, **about}
        self._write(lambda writer: writer.describe(**about))

    def sync(self) -> None:
        self._write(RunWriter.sync)
        if self._writer:
            self._count()
            self.trouble = ""

    def close(self, reason: str = "interrupted") -> None:
        self._write(lambda writer: writer.close(self._outcome(reason)))
        self._writer = self._stalled = None

    def _write(self, act: Callable[[RunWriter], None]) -> None:
        """If a log is open. One that fails is closed."""
        try:
            if self._writer:
                act(self._writer)
        except OSError as error:
            self._fail(error)

    def _is_another_run(self, under_way: bool, route: Route | None) -> bool:
        """A mission that is edited and sent again before it has ended goes on in its folder."""
        if route and route is not self._route and self._mission is not None:
            other_job = self._route is not None and route.job != self._route.job
            return self._finished or route.name != self._mission or other_job
        return under_way and self._finished

    def _name_after(self, route: Route, writer: RunWriter) -> None:
        """A log that was begun before there was a mission takes the name of the first."""
        if self._nameless:
            with suppress(OSError, InputError):
                writer.folder = writer.folder.replace(new_run_folder("", route.name, self._parent))
        self._mission, self._nameless = route.name, False

    def _open(self, route: Route | None) -> RunWriter | None:
        """Raises OSError if there is no room, and then leaves no empty folder behind."""
        if self._time < self._next_try:
            return None
        if not self._single:
            stalled = self._stalled if self._stalled and self._stalled.folder.exists() else None
            _try_for_room(stalled.folder if stalled else Path(self._out or self._parent))
            self._stalled = None
            if stalled:
                stalled.reopen()
                self._writer = stalled
                return stalled
        name = route.name if route else self._vehicle.name
        self._mission, self._nameless = None, not (route or self._out)
        folder, self._out = new_run_folder(self._out, name, self._parent), ""
        self._writer = RunWriter(folder, self._vehicle, self._about, self._weather)
        self._began, self._route, self._rows, self._tally = self._time, None, [], Tally()
        self._followed = self._finished = False
        return self._writer

    def _count(self) -> None:
        self._tally.add(as_columns(self._names, self._rows))
        self._rows = []

    def _outcome(self, otherwise: str = "") -> dict[str, Any]:
        self._count()
        state, reason = self._status[:2]
        reason = otherwise if state in State.UNDER_WAY else reason
        outcome = {"state": state, "reason": reason, "fault": self._status.fault}
        return outcome | {"fallbacks": self._status.fallbacks} | self._tally.figures()

    def _fail(self, error: Exception) -> None:
        if not self.trouble:
            self._complain(f"the log cannot be written: {error}")
        if not self._single:  # That is a simulation's, and is never tried again.
            self.trouble = getattr(error, "strerror", None) or str(error)
        if self._writer:
            self._stalled = self._writer
            with suppress(OSError):
                self._writer.close({})
        self._writer, self._next_try = None, inf if self._single else self._time + _RETRY


def _try_for_room(folder: Path) -> None:
    """Only a write finds a quota, a limit on a file's size and a disk that is read-only too."""
    folder = folder.expanduser()
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryFile(dir=folder) as file:
        # A minute of rows. With less, a mission that waits for its log would go on by jerks.
        file.write(bytes(100_000))
        files.sync(file)
