"""The report's part on other vessels."""

from collections.abc import Iterator
from math import hypot, inf, isnan

import numpy as np
from numpy.typing import NDArray

from wakeline_core.traffic import RULES_IN_WORDS, Contact
from wakeline_recorder.report.page import Part, Table
from wakeline_recorder.report.plots import (
    ALERT,
    INK,
    Axes,
    Figure,
    colour,
    legend,
    literal,
    new_chart,
    new_figure,
)
from wakeline_recorder.run_log import Run
from wakeline_recorder.traffic_log import Passage, passages

_MOST_DRAWN, _MOST_LISTED = 8, 100
_ABOUT = (
    "Targets are drawn where the tracker had them. A dotted line joins each to the boat at their "
    "closest. Distances are to the hull, which is a circle where its heading was not known."
)


def traffic_parts(run: Run) -> Iterator[Part]:
    if not (met := passages(run.traffic)) or not run.track["t"].size:
        return
    heads = "Target", "Closest (m)", "At (s)", "Speed (m/s)", "Rule"
    table = Table(heads, [*map(_row, met[:_MOST_LISTED])])
    yield Part("Traffic", _ABOUT, traffic_chart(run, met), table)
    yield Part("Distance to targets", figure=_distances(run, met[:_MOST_DRAWN]))


def _row(passage: Passage) -> tuple[str, ...]:
    time, contact, rules = passage
    speed = hypot(contact.velocity_east, contact.velocity_north)
    rule = "; ".join(RULES_IN_WORDS.get(rule, rule) for rule in rules) or "passed clear"
    return contact.name, f"{contact.distance:.1f}", f"{time:.0f}", f"{speed:.1f}", rule


def _label(passage: Passage) -> str:
    return literal(passage.contact.name[:24])


def _series(run: Run, passage: Passage, *names: str) -> NDArray[np.float64]:
    """Times and fields of one target, with NaN in each gap of its log."""
    rows, last = [], inf
    longest = max(
        10.0, (run.traffic[-1].time - run.traffic[0].time) / 500
    )  # A long log is thinned.
    for time, picture in run.traffic:
        for contact in (each for each in picture.contacts if each.id == passage.contact.id):
            if time - last > longest:
                rows.append([np.nan] * (1 + len(names)))
            rows.append([time, *(getattr(contact, name) for name in names)])
            last = time
    return np.array(rows).T


def traffic_chart(run: Run, met: list[Passage]) -> Figure:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Polygon

    figure, axes = new_chart(run.paths, run.summary.get("fence", ()))
    time, east, north = (run.track[name] for name in ("t", "east", "north"))
    axes.plot(east, north, color=INK, label="boat")
    _planned_ways(run, axes)
    met, others = met[:_MOST_DRAWN], (each.contact for each in met[_MOST_DRAWN:_MOST_LISTED])
    for hull in map(_hull, others):  # These may run off the chart too.
        corners = np.column_stack((hull.real, hull.imag))
        axes.add_artist(Polygon(corners, color=INK, alpha=0.15, lw=0))
    for number, passage in enumerate(met):
        contact, ink = passage.contact, colour(number)
        boat = np.interp(passage.time, time, east), np.interp(passage.time, time, north)
        there = contact.east, contact.north
        axes.plot(*zip(boat, there, strict=True), ":o", color=ink, ms=4)
        if contact.length or contact.beam:
            hull = _hull(contact)
            axes.fill(hull.real, hull.imag, color=ink, alpha=0.3, lw=0)
        if (speed := hypot(contact.velocity_east, contact.velocity_north)) > 0.2:
            towards = contact.velocity_east / speed, contact.velocity_north / speed
            axes.quiver(*there, *towards, color=ink, scale=30, width=0.004, zorder=3)
    for number, passage in enumerate(met):  # The rest of their tracks may run off the chart.
        _, x, y = _series(run, passage, "east", "north")
        line = Line2D(x, y, color=colour(number), lw=1, label=_label(passage))
        axes.add_artist(line)
    legend(axes)
    return figure


def _hull(contact: Contact) -> NDArray[np.complex128]:
    """Its corners; or the circle in which it may lie, if its heading is not known."""
    centre, half = complex(contact.east, contact.north), complex(contact.length, contact.beam) / 2
    if isnan(contact.heading):
        return np.asarray(centre + abs(half) * np.exp(1j * np.linspace(0, 2 * np.pi, 40)))
    corners = np.array([half, -half.conjugate(), -half, half.conjugate()])
    return np.asarray(centre + corners * np.exp(1j * contact.heading))


def _planned_ways(run: Run, axes: Axes) -> None:
    """Each as it was when it was chosen, which shows in where it ends."""
    end: tuple[float, ...] = ()
    drawn = 0
    for _, (_, way) in run.traffic:
        if way and way[-2:] != end and drawn < 60:  # More would hide the track.
            label = None if drawn else "planned way round"
            axes.plot(way[::2], way[1::2], "--", color="#7a8b99", lw=1, label=label)
            drawn += 1
        end = way[-2:]


def _distances(run: Run, met: list[Passage]) -> Figure:
    figure, (axes,) = new_figure(2.8)
    for number, passage in enumerate(met):
        axes.plot(*_series(run, passage, "distance"), color=colour(number), label=_label(passage))
    if asked := run.summary.get("parameters", {}).get("avoidance", {}).get("distance"):
        axes.axhline(asked, color=ALERT, ls="--", lw=1, label="avoidance.distance")
        axes.set_ylim(0, max(6 * asked, 1.5 * met[0].contact.distance))
    axes.set(xlabel="time (s)", ylabel="distance (m)")
    legend(axes)
    return figure
