"""What was said and done in a lock-step run of the link and the stand-in autopilot."""

from math import dist

from wakeline_onboard.mavlink.findings import Level, judge
from wakeline_studies.benchmarks._rehearsal import ORIGIN

SET_MODE, ARM = 176, 400


def told(run):
    return run.follower.status.state, run.follower.status.fault


def received(run, kind, since=0.0):
    return [m for time, m in run.heard if time >= since and m.get_type() == kind]


def commanded(run, since=0.0):
    """The changes of mode and of arming that were asked for, in either of MAVLink's ways."""
    commands = received(run, "COMMAND_LONG", since) + received(run, "COMMAND_INT", since)
    asked = [(m.command, m.param2) for m in commands if m.command in (SET_MODE, ARM)]
    return asked + received(run, "SET_MODE", since)


def said(run):
    return [message.text for message in received(run, "STATUSTEXT")]


def troubles(run):
    return {what: text for level, what, text in judge(run.link, run.time) if level != Level.OK}


def furthest(run, seconds):
    """How far the boat gets from where it is."""
    place, most = run.stand_in.boat.truth[:2], 0.0
    for _ in range(seconds):
        run.run_for(1)
        most = max(most, dist(place, run.stand_in.boat.truth[:2]))
    return most


def has_no_thrust(run, seconds):
    for _ in range(10 * seconds):
        run.run_for(0.1)
        if any(run.stand_in.boat.commands):
            return False
    return True


def item(command, east, north, first=0.0):
    lat, lon = ORIGIN.to_geographic(east, north)
    return 3, command, 0, 1, first, 0, 0, 0, round(lat * 1e7), round(lon * 1e7), 0
