"""Real boats' logs from ../shared, replayed through the estimator.

Run this file to print what the state filter finds in each.
"""

import csv
from cmath import rect
from math import degrees
from typing import NamedTuple

import numpy as np

from checkouts import ROOT
from wakeline_core.files import Source
from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import from_compass, wrap
from wakeline_core.signals import Odometry, Thrust
from wakeline_core.vehicle_file import read_vehicle
from wakeline_current.estimator import Estimator

LOGS = ROOT.parent / "shared" / "logs"
# Only the thrusters are from the logs. The hull is a guess for a 1.2 m catamaran, not a fit.
BOAT = read_vehicle(
    Source(
        "boat.yaml",
        b"""format_version: 1
name: boat
hull:
  surge: {inertia: 25, linear_drag: 10, quadratic_drag: 12}
  sway: {inertia: 35, linear_drag: 35, quadratic_drag: 70}
  yaw: {inertia: 6, linear_drag: 10, quadratic_drag: 8}
thrusters:
  max_force: 55.2
  max_reverse_force: 27.6
  exponent: 1
  delay: 0.1
  lag: 0.2
  layout: [{position: [-0.5, 0.285]}, {position: [-0.5, -0.285]}]
""",
    )
)


def blueboat(file):
    """Time, east, north, heading, surge, sway, and the port and starboard thrusters' force."""
    with file.open() as lines:
        for row in csv.DictReader(lines):
            if not row["surge"]:
                continue
            at = {name: float(value) for name, value in row.items() if name and value}
            pose = at["y_ned"], at["x_ned"], from_compass(at["yaw"])
            forces = at["right_force"], at["left_force"]  # The log has them the other way round.
            yield at["original_timestamp"] / 1e3, *pose, at["surge"], -at["sway"], forces


def at_sea(file):
    """The same from GGA, VTG and HDT. The log has no thrust, so the boat is taken to drift."""
    frame = fix = velocity = None
    for line in file.read_text().splitlines():
        kind, *fields = line.partition("*")[0].split(",")
        if kind == "$GPGGA":
            clock, lat, lon = (float(fields[i]) for i in (0, 1, 3))
            time = clock // 1e4 * 3600 + clock // 100 % 100 * 60 + clock % 100
            lat, lon = (x // 100 + x % 100 / 60 for x in (lat, lon))
            frame = frame or LocalFrame(lat, lon)
            fix = time, *frame.to_local(lat, lon)
        elif kind == "$GNVTG":
            velocity = rect(float(fields[6]) / 3.6, from_compass(float(fields[0])))
        elif kind == "$GNHDT" and fix and fields[0]:
            heading = from_compass(float(fields[0]))
            body = velocity * rect(1.0, -heading)
            yield *fix, heading, body.real, body.imag, (0.0, 0.0)


class Replay(NamedTuple):
    samples: int
    refused: int
    """Samples that the gate did not believe."""
    misfit: float
    """The median of the normalised innovation squared. It is near 1 in a consistent filter."""
    surprises: int
    position_gap: float
    """RMS distance from the estimate to the fix, m."""
    compass_deg: tuple
    """The least and the most by which the compass is found to read too high, in the last third."""
    wave_motion: float
    wave_period: float
    fix_noise: float


def replay(rows):
    estimator, thrust = Estimator(BOAT, {}), Thrust((0, 0), (0, 0))
    last, refused, found = None, 0, []
    for time, east, north, heading, surge, sway, forces in rows:
        dt = time - last[0] if last else 0.0
        yaw_rate = wrap(heading - last[1]) / dt if dt else 0.0  # Neither log has a usable gyro.
        state = estimator.step(
            Odometry(east, north, heading, surge, sway, yaw_rate), None, thrust, dt
        )
        commands = tuple(t.command(f) for t, f in zip(BOAT.thrusters, forces, strict=True))
        last, thrust = (time, heading), Thrust(forces, commands)
        refused += state.senses.sample is None
        known, running = state.estimates, estimator.filter
        gap = abs(complex(state.east - east, state.north - north))
        sea = known.wave_motion, known.wave_period, known.fix_noise
        found.append((running.misfit, gap, -degrees(known.compass_error), *sea))
    misfit, gap, compass, *sea = np.array(found).T
    late = compass[2 * len(compass) // 3 :]
    return Replay(
        len(found),
        refused,
        float(np.median(misfit)),
        running.surprises,
        float(np.sqrt(np.mean(gap**2))),
        (round(float(late.min()), 1), round(float(late.max()), 1)),
        *(float(np.median(each)) for each in sea),
    )


if __name__ == "__main__":
    for log in [*sorted(LOGS.glob("blueboat/*.csv")), LOGS / "nmea" / "rtk_at_sea.txt"]:
        result = replay((blueboat if log.suffix == ".csv" else at_sea)(log))
        print(
            log.stem,
            *(
                f"{k}={v:.2g}" if isinstance(v, float) else f"{k}={v}"
                for k, v in result._asdict().items()
            ),
        )
