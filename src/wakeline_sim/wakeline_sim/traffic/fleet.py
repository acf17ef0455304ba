"""The ships of a simulation. None gives way. The boat learns of them only by their reports."""

from bisect import bisect_right
from cmath import phase, rect
from collections import defaultdict, deque
from copy import deepcopy
from functools import partial
from heapq import heapify, heapreplace
from math import radians
from random import Random

from wakeline_core import ais, files
from wakeline_core.geodesy import parse_origin
from wakeline_core.geometry import from_compass
from wakeline_core.traffic import Sighting
from wakeline_sim.options import SimOptions
from wakeline_sim.traffic.contact import Outline, Whereabouts
from wakeline_sim.traffic.recording import AIS_SENTENCE, Recording, read_recording
from wakeline_sim.traffic.table import Ship, read_table

_USUAL_GAP = 6.0, 10.0
"""Seconds between the AIS reports of a moving ship."""


def traffic_of(options: SimOptions) -> "Fleet | Replay | None":
    """Raises InputError for a file that cannot be used."""
    if not options.traffic:
        return None
    source = files.read(options.traffic)
    text = source.text()
    if AIS_SENTENCE.search(text):
        return Replay(read_recording(source.name, text), options)
    return Fleet(read_table(source.name, text), options)


class Replay:
    def __init__(self, recording: Recording, options: SimOptions) -> None:
        given = options.traffic_origin
        self._frame = parse_origin(given) if given else recording.origin
        self._recorded, self._reports = recording.reports, deque(recording.reports)

    def reports(self, time: float) -> list[Sighting]:
        due = []
        while self._reports and self._reports[0][0] <= time:
            due.append(self._reports.popleft()[1].sighting(self._frame))
        return due

    def ships(self) -> list[Whereabouts]:
        tracks: dict[int, list[tuple[float, ais.Report]]] = defaultdict(list)
        for time, report in self._recorded:
            if not report.long_range:
                tracks[report.mmsi].append((time, report))
        return [partial(self._between, track) for track in tracks.values()]

    def _between(self, track: list[tuple[float, ais.Report]], time: float) -> Outline | None:
        """A recording has no truth, so a ship is taken to go straight from report to report."""
        if not (index := bisect_right(track, time, key=lambda entry: entry[0])):
            return None
        then, report = track[index - 1]
        seen = report.sighting(self._frame)
        velocity = 0j if report.is_still or report.lying else seen.velocity or 0j
        if index < len(track):
            velocity = (track[index][1].sighting(self._frame).place - seen.place) / (
                track[index][0] - then
            )
        elif velocity and time - then > 180:  # It sails on for three minutes from its last report.
            return None
        heading, length, beam = seen.heading, seen.length, seen.beam
        if heading is None and report.is_still:  # Only about its antenna is it sure to be.
            length = beam = min(report.hull)
        heading = phase(seen.velocity or 0j) if heading is None else heading
        place = seen.place + velocity * (time - then)
        return Outline(seen.name or seen.id, place, heading, length, beam)


class _Voyage:
    def __init__(self, number: int, ship: Ship, options: SimOptions) -> None:
        self.ship, self._id, self._options = ship, str(number), options
        self._turns, self._chance = (Random(f"{options.seed} {number} {use}") for use in "tr")
        self._ais = options.traffic_reports == "ais"
        # The share of ships whose AIS gives no heading.
        self._headless = self._ais and self._chance.random() < 0.59
        self._time, self._place = 0.0, complex(ship.east, ship.north)
        self._course = from_compass(ship.course_deg)
        self._next_turn = self._turns.uniform(0.5, 1.5) * options.traffic_turn_time

    def first_report(self) -> float:
        return self._chance.uniform(0.0, _USUAL_GAP[1]) if self._ais else 0.0

    def gap(self) -> float:
        if not self._ais:
            return self._options.traffic_interval
        gap = usual = self._chance.uniform(*_USUAL_GAP)
        while self._chance.random() < 0.2:  # The share that is not received.
            gap += usual
        return min(gap, 54.0)

    def report(self, time: float, now: float) -> Sighting:
        options, ship = self._options, self.ship
        self._steer_to(time)
        noise = options.traffic_noise or (ais.DEVIATION if self._ais else 0.0)
        of_velocity = noise * ais.VELOCITY_DEVIATION / ais.DEVIATION
        place = self._place + self._error(noise)
        velocity = rect(ship.speed, self._course) + self._error(of_velocity)
        heading = None if self._headless else self._course
        about = ship.length, ship.beam, ship.name, noise, of_velocity, max(now - time, 0.0)
        return Sighting(self._id, place, velocity, heading, *about)

    def outline(self, time: float) -> Outline:
        self._steer_to(time)
        return Outline(self.ship.name, self._place, self._course, *self.ship[4:6])

    def _steer_to(self, time: float) -> None:
        options = self._options
        while options.traffic_turn_deg and self._next_turn < time:
            self._sail_to(self._next_turn)
            self._course += radians(options.traffic_turn_deg) * self._turns.choice((-1, 1))
            self._next_turn += self._turns.uniform(0.5, 1.5) * options.traffic_turn_time
        self._sail_to(time)

    def _sail_to(self, time: float) -> None:
        self._place += rect(self.ship.speed * (time - self._time), self._course)
        self._time = time

    def _error(self, deviation: float) -> complex:
        return complex(self._chance.gauss(0.0, deviation), self._chance.gauss(0.0, deviation))


class Fleet:
    def __init__(self, ships: list[Ship], options: SimOptions) -> None:
        self._voyages = [_Voyage(n, ship, options) for n, ship in enumerate(ships, start=1)]
        self._due = [(voyage.first_report(), i) for i, voyage in enumerate(self._voyages)]
        self._delay = options.traffic_delay
        heapify(self._due)

    def ships(self) -> list[Whereabouts]:
        """Where each truly is. They are copies, since reports may lag behind."""
        return [deepcopy(voyage).outline for voyage in self._voyages]

    def reports(self, time: float) -> list[Sighting]:
        """Those that have arrived since the last call."""
        found = []
        while self._due and self._due[0][0] + self._delay <= time + 1e-9:
            made, index = self._due[0]
            voyage = self._voyages[index]
            found.append(voyage.report(made, time))
            heapreplace(self._due, (made + voyage.gap(), index))
        return found
