"""Runs one day until its outcome is settled, and hands its record to the judge."""

from cmath import rect
from collections.abc import Sequence
from contextlib import ExitStack
from math import inf, radians
from pathlib import Path
from typing import Any

import numpy as np

from wakeline_core.signals import State
from wakeline_recorder.report.job_report import Job
from wakeline_recorder.run_log import RunWriter, new_run_folder, read_run
from wakeline_sim.faults import parse_faults
from wakeline_sim.options import PERIOD
from wakeline_studies.campaign.boats import Afloat, Direct
from wakeline_studies.campaign.judge import LANDING, judge
from wakeline_studies.campaign.operator import Operator
from wakeline_studies.campaign.record import Record
from wakeline_studies.judging import Case, Verdict

_PATIENCE = 90.0
"""Seconds for which a boat may come no nearer home, once nothing more is going to change."""


def verdict(case: Case, out: Path | None = None) -> Verdict:
    """With `out`, the day's log and report go into a folder of its name in that one."""
    folder = new_run_folder(out / case.stem, "") if out else None
    found = judge(run_case(case, folder))
    if folder:
        Job([read_run(folder)]).write(folder)
    return found


def run_case(case: Case, folder: Path | None = None) -> Record:
    with case.scenario() as scenario, ExitStack() as stack:
        boat: Afloat
        if "autopilot" in case.particulars:
            from wakeline_studies.campaign.piloted import Piloted  # Only it needs pymavlink.

            boat = Piloted(case, scenario)
        else:
            boat = Direct(case, scenario)
        stack.callback(boat.close)
        log = _Log(boat, folder) if folder else None
        if log:
            stack.callback(log.close)
        return _live(case, boat, log)


def _live(case: Case, boat: Afloat, log: "_Log | None") -> Record:
    faults = parse_faults(boat.scenario.sim.faults)
    operator, reported = Operator(boat, case, faults), dict[str, float]()
    changes = [time for fault in faults for time in fault[1:] if time < inf]
    changes += map(_passes_the_launch, case.ships)
    settled = max([0.0, *changes, *(time for time, _ in case.commands)])
    ticks: list[tuple[Any, ...]] = []
    home, nearest, gained, away = 0j, inf, 0.0, 0.0
    while True:
        operator.act(time := len(ticks) / round(1 / PERIOD))
        whose = operator.allowed, operator.has_the_stick(time), boat.cut_off
        moment, status = boat.tick(), boat.follower.status
        ticks.append((time, *moment, *whose))
        reported.setdefault(status.fault, time)
        if status.state in State.TROUBLE:
            reported.setdefault(status.state, time)
        if log:
            log.add()
        home = home if operator.orders else moment.place
        if time <= max(settled, operator.called) or abs(moment.place - home) < nearest - 1:
            nearest, gained = abs(moment.place - home), time
        if status.state != State.HOME or time < operator.called:
            away = time
        if time > min(gained + _PATIENCE, away + LANDING):
            break
    reported.pop("", None)
    about = boat.setting, case.mission, case.ships, faults
    series: Any = map(np.array, zip(*ticks, strict=True))
    return Record(*about, operator.orders, operator.called, reported, *series)


def _passes_the_launch(ship: Sequence[float]) -> float:
    """When it is nearest. Until then a boat may rightly be keeping away from home."""
    east, north, course_deg, speed, *_ = ship
    return -(complex(east, north) / rect(speed, radians(90 - course_deg))).real if speed else 0.0


class _Log:
    def __init__(self, boat: Afloat, folder: Path) -> None:
        scenario, self._boat, self._picture = boat.scenario, boat, boat.follower.avoid.picture
        about = {"simulator": "sim", **scenario.about()}
        self._writer = RunWriter(folder, scenario.vehicle, about, boat.has_weather)
        self._writer.add_route(scenario.route, 0.0)

    def add(self) -> None:
        (row, around), follower = self._boat.logged, self._boat.follower
        self._writer.add_row(row, follower.status, around)
        if follower.avoid.picture is not self._picture:
            self._picture = follower.avoid.picture
            self._writer.add_traffic(float(row[0]), self._picture)

    def close(self) -> None:
        status = self._boat.follower.status
        self._writer.close({"state": status.state, "reason": status.reason, "fault": status.fault})
