"""Read a mission, and say what it is and whether the vehicle can follow it."""

import gc
import json
from argparse import ArgumentParser, Namespace
from collections import Counter
from math import hypot, inf, nan
from pathlib import Path
from typing import Any

from wakeline_bringup.scenario import Scenario
from wakeline_bringup.settings import check_vehicle_gains
from wakeline_core.errors import InputError
from wakeline_core.files import built_in, writing
from wakeline_core.geodesy import LocalFrame
from wakeline_core.terminal import plain
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.energy.budget import Boat, budget
from wakeline_following.supervisor.options import BatteryOptions
from wakeline_paths.formats.doubts import OUT_OF_REACH
from wakeline_paths.geometry.shapes import Line
from wakeline_paths.geometry.water import rings
from wakeline_paths.loading import load_mission
from wakeline_paths.mission import Mission
from wakeline_paths.planning.planner import Planning, adjusted, duration, plan
from wakeline_paths.planning.survey.coverage import coverage
from wakeline_paths.planning.survey.ground import Ground
from wakeline_paths.planning.survey.steps import surveys_of
from wakeline_paths.route import Route
from wakeline_paths.site import on_site
from wakeline_recorder.report import plots
from wakeline_recorder.report.plots import Figure
from wakeline_studies.rehearsal import clearances, rehearse
from wakeline_tools.arguments import add_crs_argument, add_vehicle_arguments, settings_from

CHECK_FORMAT = 1

_PICTURES = (".png", ".svg", ".pdf")
_KINDS = {"lane": "in lanes", "cross": "across", "shore": "along the shore", "line": "as drawn"}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("mission", metavar="MISSION", help=f"a file, or one of {', '.join(built_in('mission'))}")
    add_vehicle_arguments(parser)
    add("--speed", metavar="M_S", help="speed over ground, in place of the mission's")
    add("--origin", metavar="LAT,LON", help="where east = north = 0 is")
    add("--fence", metavar="FILE", help="the site's fence, which holds under every mission")
    add_crs_argument(parser)
    add("--plot", metavar="FILE", type=Path, help=f"draw it, as {', '.join(_PICTURES)}")
    add("--simulate", action="store_true", help="also run all of it, in calm water")
    add("--json", action="store_true", help="print the findings as JSON")


def main(args: Namespace) -> int:
    if args.plot and args.plot.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot {args.plot}: end the name with one of {', '.join(_PICTURES)}")
    gc.set_threshold(100_000)  # A large plan makes many objects, and next to no garbage.
    vehicle = load_vehicle(args.vehicle)
    check_vehicle_gains(vehicle)
    options = Planning.configured("mission", vehicle, settings_from(args))
    mission = adjusted(on_site(load_mission(args.mission, options), options), options)
    route = plan(mission, vehicle, options)
    facts = _facts(mission, route, vehicle) | _survey_facts(mission, route, vehicle, options)
    facts |= _trial(route, vehicle, args)
    facts |= _too_far(route, options, facts["warnings"]) if facts["can_start"] else {}
    facts |= _energy(route, vehicle, args, facts["warnings"])
    if args.plot:
        with writing(args.plot):
            _chart(mission, route).savefig(args.plot, dpi=110)
    print(json.dumps(facts, indent=2) if args.json else _text(facts))
    return 0


def _facts(mission: Mission, route: Route, vehicle: Vehicle) -> dict[str, Any]:
    def degrees(east: float, north: float) -> dict[str, float] | None:
        if route.origin is None:
            return None
        lat, lon = LocalFrame(*route.origin).to_geographic(east, north)
        return {"lat": round(lat, 9), "lon": round(lon, 9)}

    curvature = max(section.shape.max_curvature for section in route.sections)
    holds = [section.hold for section in route.sections]
    return {
        "format_version": CHECK_FORMAT,
        "name": route.name,
        "format": mission.format,
        "vehicle": vehicle.name,
        "drawn_length_m": round(mission.drawn_length, 3),
        "length_m": round(route.length, 3),
        "duration_s": round(duration(route, vehicle), 1),
        "top_speed_m_s": round(max(route.plan.values), 3),
        "tightest_turn_m": round(1 / curvature, 3) if curvature else None,
        "corner_tolerance_m": mission.corner_tolerance,
        "stops": len(route.legs) - 1,
        "hold_s": sum(hold for hold in holds if hold < inf),
        "ending": "repeat" if route.loop_start is not None else "hold" if inf in holds else "done",
        "start": degrees(*route.start[:2]),
        "origin": degrees(0.0, 0.0),
        "furthest_m": round(max(hypot(*point[:2]) for point in route.outline()), 1),
        "fence_zones": len(route.fence),
        "can_start": not route.crossing,
        "too_far": False,
        "warnings": list(route.warnings),
    }


def _survey_facts(
    mission: Mission, route: Route, vehicle: Vehicle, options: Planning
) -> dict[str, Any]:
    def place(progress: float) -> list[float]:
        return [round(n, 3) for n in route.at(progress)[:2]]

    def share(part: float, whole: float) -> float:
        return round(part / max(whole, 1e-9), 4)

    lines = [
        {"number": number, "kind": kind, "length_m": round(end - begin, 3)}
        | {"from": place(begin), "to": place(end)}
        for number, kind, _, begin, end in route.lines
    ]
    found = coverage(mission, route, vehicle, options.fence_margin)
    return {
        "area_m2": found and round(found.area, 1),
        "coverage": found and share(found.covered, found.area),
        "reachable_coverage": found and share(found.reachable_covered, found.reachable),
        "lines": lines,
    }


def _trial(route: Route, vehicle: Vehicle, args: Namespace) -> dict[str, Any]:
    """Near its fence, a route passes only if the vehicle can keep to it in simulation."""
    near = clearances(route, vehicle)
    facts: dict[str, Any] = {
        "fence_clearance_m": round(near[0][0], 2) if near else None,
        "simulated": None,
    }
    if route.crossing:
        return facts | {"fence_clearance_m": 0.0, "failure": route.crossing}
    settings = {**settings_from(args), "mission.site_fence": ""}  # The route has its zones.
    tried = rehearse(Scenario.of(route, vehicle, settings), near, args.simulate)
    if tried is None:
        return facts | {"failure": None}
    facts |= {"simulated": "whole" if tried.whole else "near_fence", "can_start": not tried.failure}
    if tried.failure:
        advice = "; keep further from the fence, or go more slowly" if near else ""
        facts["warnings"] = [*route.warnings, tried.failure + advice]
    return facts | {"failure": tried.failure or None}


def _too_far(route: Route, options: Planning, warnings: list[str]) -> dict[str, Any]:
    """The vehicle is taken to be at its origin. That of a file in degrees is not the vehicle's."""
    distance, limit = hypot(*route.start[:2]), route.max_start_distance
    if distance <= limit or (route.origin and not options.origin):
        return {}
    failure = (
        f"it starts {distance:,.0f} m from the origin, and a vehicle must be within {limit:,.0f} m "
        "of the start; check the mission and the origin, launch nearer, or raise "
        "mission.max_start_distance"
    )
    return {
        "can_start": False,
        "too_far": True,
        "failure": failure,
        "warnings": [*warnings, failure],
    }


def _energy(route: Route, vehicle: Vehicle, args: Namespace, warnings: list[str]) -> dict[str, Any]:
    def by_day(pair: tuple[float, float]) -> dict[str, float]:
        return {"calm": float(f"{pair[0]:.3g}"), "ordinary": float(f"{pair[1]:.3g}")}

    options = BatteryOptions.configured("battery", vehicle, settings_from(args))
    if vehicle.ideal:
        return {"energy_wh": None, "battery_share": None, "power_guessed": False}
    watt_hours, charges, warning = budget(route, vehicle, options, Boat())
    return {
        "energy_wh": by_day(watt_hours),
        "battery_share": charges and by_day(charges),
        "power_guessed": not options.full_power,
        "warnings": [*warnings, warning] if warning else warnings,
    }


def _energy_rows(facts: dict[str, Any]) -> dict[str, str]:
    if not (energy := facts["energy_wh"]):
        return {}
    calm, ordinary = (f"{float(f'{each:.2g}'):,g} Wh" for each in energy.values())
    battery = "set battery.capacity to compare"
    if share := facts["battery_share"]:
        battery = f"{share['calm']:.0%} to {share['ordinary']:.0%} of a full charge"
    if facts["power_guessed"]:
        battery += "; the power is a guess until battery.full_power is set"
    days = f"{calm} in calm water, up to {ordinary} on an ordinary day"
    return {"energy": f"{days}, with the way home", "battery": battery}


def _text(facts: dict[str, Any]) -> str:
    start, radius, zones = facts["start"], facts["tightest_turn_m"], facts["fence_zones"]
    ending = {"repeat": ", then round again for ever", "hold": ", then it holds for ever"}
    clearance, simulated = facts["fence_clearance_m"], facts["simulated"]
    kept = facts["can_start"] or facts["too_far"] or simulated
    fence = "the route keeps to it" if kept else "THE ROUTE CROSSES IT"
    fence += f", {clearance:,.1f} m away at the nearest" if clearance else ""
    kinds = Counter(line["kind"] for line in facts["lines"])
    counts = ", ".join(f"{count:,} {_KINDS[kind]}" for kind, count in kinds.items())
    tried = "all of it" if simulated == "whole" else "the places nearest to the fence"
    rows = {
        "start": f"{start['lat']:.7f}, {start['lon']:.7f}" if start else "local, with no origin",
        "length": f"{facts['length_m']:,.1f} m to follow, {facts['drawn_length_m']:,.1f} m drawn",
        "duration": f"{_clock(facts['duration_s'])} at up to {facts['top_speed_m_s']:.2f} m/s"
        + ending.get(facts["ending"], ""),
        **_energy_rows(facts),
        "tightest turn": f"{radius:,.1f} m in radius" if radius else "none under way",
        "stops": f"{facts['stops']:,} on the way, to turn on the spot or to hold"
        if facts["stops"]
        else "none on the way",
        "holds": _clock(facts["hold_s"]) if facts["hold_s"] else "",
        "fence": f"{zones} {'zone' if zones == 1 else 'zones'}; {fence}" if zones else "none",
        "lines": counts
        and f"{facts['lines'][0]['number']} to {facts['lines'][-1]['number']}: {counts}",
        "coverage": facts["area_m2"]
        and f"{facts['coverage']:.1%} of {facts['area_m2']:,.0f} m², "
        f"and {facts['reachable_coverage']:.1%} of what the vehicle can reach",
        "simulated": simulated and f"{tried}, in calm water",
    }
    lines = [f"{facts['name']} ({facts['format']}): {facts['vehicle']} {_verdict(facts)}"]
    lines += [f"  {name:14} {value}" for name, value in rows.items() if value]
    lines += [f"warning: {warning}" for warning in facts["warnings"]]
    return "\n".join(map(plain, lines))


def _verdict(facts: dict[str, Any]) -> str:
    if facts["too_far"]:
        return "will refuse to start it from the origin"
    if facts["failure"]:
        return "will not complete it" if facts["simulated"] else "will refuse to start it"
    if facts["furthest_m"] > OUT_OF_REACH:
        return f"would start it, but it leads {facts['furthest_m'] / 1000:,.0f} km from the origin"
    return "can follow it"


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def _chart(mission: Mission, route: Route) -> Figure:
    outline = [point[:2] for point in route.outline()]
    figure, axes = plots.new_chart([outline], [zone._asdict() for zone in route.fence])
    steps = [step for step in mission.steps if not step.survey]
    for survey in surveys_of(mission):
        for ring in rings(Ground(survey, (), 0.0, 0.0).target):
            axes.fill(*ring.T, fill=False, edgecolor=plots.colour(5), linewidth=1)
    if steps:  # A survey's own drawing only stands in for its plan.
        pieces = ([*(p[:2] for p in step.shape.outline()), (nan, nan)] for step in steps)
        drawn = zip(*(point for piece in pieces for point in piece), strict=True)
        axes.plot(*drawn, color=plots.colour(0), linewidth=1, label="as drawn")
    for line in route.lines[:: 1 + len(route.lines) // 150]:  # More would hide the chart.
        point = route.at(line.begin + 0.2 * (line.end - line.begin))[:2]
        axes.annotate(str(line.number), point, fontsize=7, ha="center", va="center")
    marks = {
        ("waypoint", ".", 0): [s.shape.end for s in steps if isinstance(s.shape, Line)],
        ("stop", "s", 4): [s.shape.end for s in route.sections[:-1] if s.stop and not s.hold],
        ("hold", "D", 3): [s.shape.end for s in route.sections if s.hold],
        ("start", "o", 2): [route.start],
        ("end", "X", 6): [route.sections[-1].shape.end],
    }
    for (label, marker, colour), points in marks.items():
        if 0 < len(points) <= 2_000:
            east, north = [p.east for p in points], [p.north for p in points]
            axes.plot(east, north, marker, color=plots.colour(colour), label=label)
    axes.set_title(plots.literal(route.name), loc="left")
    plots.legend(axes)
    return figure
