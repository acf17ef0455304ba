"""What the console has heard, kept so that a page can catch up from wherever it left off."""

import secrets
from collections import deque
from collections.abc import Mapping, Sequence
from itertools import islice
from math import dist, hypot, inf, isfinite
from pathlib import Path
from time import monotonic, time
from typing import Any

from wakeline_console.logs import key_of
from wakeline_core.geometry import out_of_frame
from wakeline_core.signals import MOTION, State, Status, VehicleState
from wakeline_core.traffic import RULES_IN_WORDS, Picture
from wakeline_recorder.joining import Joining

_TRAIL_SPACING = 0.25
"""Metres."""
_SAMPLE_PERIOD = 0.19
"""Seconds: every other tick, whatever its jitter."""
_MOST_AT_ONCE = 2_000
"""So that a page on a slow link hears the present while it catches up on the past."""


def rounded(number: float, places: int = 3) -> float | None:
    """JSON has no NaN or infinity."""
    return round(float(number), places) if isfinite(number) else None


class Tape:
    """The latest items of an endless series. A reader's cursor counts from its very first."""

    def __init__(self, capacity: int) -> None:
        self._items: deque[Any] = deque(maxlen=capacity)
        self._count = 0

    def add(self, item: Any) -> None:
        self._items.append(item)
        self._count += 1

    def since(self, cursor: int) -> tuple[list[Any], int]:
        """The next items, and the cursor after them."""
        unread = min(max(self._count - cursor, 0), len(self._items))
        skipped = max(unread - _MOST_AT_ONCE, 0)
        items = [*islice(reversed(self._items), skipped, unread)]
        return items[::-1], self._count - skipped


class Telemetry:
    def __init__(self) -> None:
        self.session = secrets.token_hex(8)
        """Tells a page that the console has restarted, and that its cursors are void."""
        self.route_edition = self.parameter_edition = 0
        """Raised to make pages fetch these again."""
        self.log_folder = ""
        self.origin: tuple[float, float] | None = None
        self._tapes = {
            "trail": Tape(round(50e3 / _TRAIL_SPACING)),  # 50 km
            "samples": Tape(round(120 / _SAMPLE_PERIOD)),  # The two minutes that the plots show.
            "events": Tape(200),
        }
        self._status: dict[str, Any] | None = None
        self._heard = 0.0
        self._readings: dict[str, tuple[Any, float, Any]] = {}
        """Each with when it goes stale, and what a page is told from then on."""
        self._crumb: tuple[float, float] | None = None
        self._sampled, self._joining = -inf, Joining()
        self._said: tuple[str, ...] = ()

    def hear_thrust(self, forces: Sequence[float]) -> None:
        self._readings["thrust"] = [rounded(force, 1) for force in forces], monotonic() + 1.0, []

    def hear_fix_quality(self, quality: str) -> None:
        self._readings["fix"] = quality[:20], monotonic() + 2.5, quality and "silent"

    def hear_traffic(self, picture: Picture) -> None:
        targets = [
            {k: v[:80] if isinstance(v, str) else rounded(v, 2) for k, v in each._asdict().items()}
            | {"rule": RULES_IN_WORDS.get(each.rule, "")}
            for each in picture.contacts[:20]  # The most urgent come first.
        ]
        shown = {"targets": targets, "way": [rounded(number, 1) for number in picture.way]}
        self._readings["traffic"] = shown if any(shown.values()) else None, monotonic() + 5.0, None

    def hear_status(self, stamp: float, boat: VehicleState, status: Status, **more: Any) -> None:
        """`more` is passed to the page as it is."""
        self._heard = monotonic()
        motion = {k: getattr(boat, k) for k in MOTION}
        placed = not boat.fault and all(map(isfinite, motion.values()))
        if placed:
            east, north = out_of_frame(boat.heading, boat.surge, boat.sway)
            speed = rounded(hypot(east + boat.current_east, north + boat.current_north))
        readings = self._readings.items()
        self._status = now = {
            **{k: rounded(v) if isinstance(v, float) else v for k, v in status._asdict().items()},
            "boat": {k: rounded(v) for k, v in motion.items()} if placed else None,
            "ground_speed": speed if placed else None,
            **{"thrust": [], "fix": "", "traffic": None},
            **{k: fresh if self._heard < until else stale for k, (fresh, until, stale) in readings},
            "uncertainty": rounded(boat.uncertainty.position, 2) if placed else None,
            "reckoned_for": rounded(boat.senses.reckoned_for, 1),
            **more,
        }
        self._extend_trail((boat.east, boat.north) if placed else None)
        # The way to the path would dwarf the errors along it.
        joined = self._joining.step(status.state, status.progress, status.cross_track)
        if not 0 <= stamp - self._sampled < _SAMPLE_PERIOD:
            self._sampled = stamp
            on_path = placed and (joined or status.state == State.HOLDING)
            error = now["cross_track"] if on_path else None
            row = [round(stamp, 2), error, now["ground_speed"], now["speed"], *now["thrust"]]
            self._tapes["samples"].add(row)
        self._note(status)

    def news(self, cursors: Mapping[str, Any]) -> dict[str, Any]:
        """The present, and all that a page with these cursors lacks."""
        known = cursors if cursors.get("session") == self.session else {}
        news: dict[str, Any] = {
            "status": self._status,
            "age": round(monotonic() - self._heard, 2),
            "route": self.route_edition,
            "parameters": self.parameter_edition,
            "log": self.log_folder and key_of(Path(self.log_folder)),
            "origin": self.origin,
            "cursors": {"session": self.session},
        }
        for name, tape in self._tapes.items():
            news[name], news["cursors"][name] = tape.since(int(known.get(name, 0)))
        return news

    def _extend_trail(self, here: tuple[float, float] | None) -> None:
        """None breaks the trail: where the vehicle went meanwhile is not known."""
        last = self._crumb
        if here != last and not (here and last and dist(here, last) < _TRAIL_SPACING):
            self._crumb = here
            self._tapes["trail"].add(here and (round(here[0], 2), round(here[1], 2)))

    def _note(self, status: Status) -> None:
        # A reason may count seconds or metres, which makes no new event.
        said = status.state, "".join(c for c in status.reason if c.isalpha()), status.method
        if said != self._said:
            self._said = said
            self._tapes["events"].add([round(time(), 1), *status[:3]])
