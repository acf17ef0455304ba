"""The nodes on a real vehicle. `wakeline onboard` and vehicle.launch.py both start from this."""

import json
import os
import secrets
import socket
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from wakeline_bringup import network, transport
from wakeline_bringup.autopilot import link_settings
from wakeline_bringup.console import Console
from wakeline_bringup.graph import Graph, alone, checked_namespace, laid_out
from wakeline_bringup.instruments import with_instruments
from wakeline_bringup.settings import checked_settings, values_in_use
from wakeline_bringup.stages import control_chain
from wakeline_core.errors import InputError, unknown
from wakeline_core.files import built_in
from wakeline_core.parameters import Setting
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.options import FollowerOptions
from wakeline_following.registry import find_method
from wakeline_navigation.options import NavigationOptions
from wakeline_onboard.bag import require_rosbags
from wakeline_onboard.options import OutputOptions, checked_topic
from wakeline_paths.loading import load_mission
from wakeline_paths.planning.planner import Planning, plan
from wakeline_paths.site import on_site, site_origin, site_zones

NAVIGATION = ("odom", "gnss")
"""Odometry from the user's own filter; or a fix and an IMU, through Wakeline's."""
REMAPPABLE = (
    *("odom", "fix", "imu", "velocity", "water_velocity"),
    *("heartbeat", "emergency_stop", "mission_path", "thrust"),
    *("battery", "teleop", "teleop_stamped", "depth", "targets"),
)


def remappings(texts: Iterable[str]) -> dict[str, str]:
    """From `NAME=TOPIC` texts. ROS's own `NAME:=TOPIC` does too."""
    found = {}
    for text in texts:
        name, equals, topic = text.replace(":=", "=").partition("=")
        if name not in REMAPPABLE or not equals:
            raise InputError(f"remap: {unknown('topic', name, REMAPPABLE)}, as in odom=/ekf/odom")
        found[name] = checked_topic(topic, f"remap {name}")
    return found


@dataclass(frozen=True)
class Onboard:
    vehicle: str
    settings: Mapping[str, object] = field(default_factory=dict)
    mission: str = ""
    namespace: str = "medusa"
    navigation: str = "odom"
    layout: str = "shared"
    remap: Sequence[str] = ()
    memory: str = ""
    log: str = "runs"
    bag: bool = False
    console: Console | None = None
    nmea: Sequence[str] = ()
    """The addresses of NMEA instruments."""
    mavlink: str = ""
    """The address of an autopilot, which then gives the navigation and takes the commands."""
    on_network: bool = False
    """Whether other computers may see and command the vehicle."""

    @property
    def memory_folder(self) -> Path:
        if self.memory:
            return Path(self.memory).expanduser().absolute()
        state = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
        name = checked_namespace(self.namespace)[1:].replace("/", "-")
        return state / "wakeline" / f"{name}-{network.own_domain()}"

    @property
    def reach(self) -> str:
        """Who can command the vehicle, to be said as it starts."""
        if self.on_network:
            return "where any computer on the network can command it"
        return "for this computer only"

    def graph(self) -> Graph:
        """Raises InputError for all that can be found wrong before anything has started."""
        if self.navigation not in NAVIGATION:
            raise InputError(unknown("navigation", self.navigation, NAVIGATION))
        if not self.vehicle:
            raise InputError("name the boat's file, as in vehicle:=my_boat.yaml")
        vehicle = load_vehicle(self.vehicle)
        settings = self._checked_settings(vehicle)
        settings |= self._place_settings(vehicle, settings)
        settings |= link_settings(self.mavlink, self.navigation, vehicle, settings)
        if self.mavlink and self.nmea:  # The autopilot navigates; depth and water speed are left.
            also = settings.get("nmea.ignore", "")
            settings["nmea.ignore"] = f"position,course,heading,rate_of_turn,{also}".strip(",")
        output = OutputOptions.configured("output", vehicle, settings)
        names = control_chain(vehicle, autopilot=output.autopilot)
        names.append("mavlink" if self.mavlink else "outputs")
        if self.navigation == "gnss":
            names.insert(0, "navigation_filter")
        processes = laid_out(names, self.layout)
        if not self.mavlink:  # An autopilot has a timeout of its own.
            processes.insert(0, alone("watchdog"))
        if self.bag:
            require_rosbags()
            processes.append(alone("bag_recorder"))
        parameters: dict[str, Setting] = {
            "vehicle": _absolute("vehicle", self.vehicle),
            "mission_name": _absolute("mission", self.mission) if self.mission else "",
            "memory": str(self.memory_folder),
            "launch_id": f"launch-{secrets.token_hex(8)}",
            "log_parent": str(Path(self.log).expanduser().absolute()),
            "log_about": json.dumps(_about(vehicle, settings)),
            # For the watchdog, which does not read the vehicle file or its gains.
            "thruster_count": len(vehicle.thrusters),
            "servo_count": len(vehicle.servos),
            **{f"output.{name}": value for name, value in asdict(output).items()},
            **settings,
        }
        graph = Graph(checked_namespace(self.namespace), processes, parameters)
        graph = with_instruments(graph, self.nmea, self.layout)
        return self._with_ros_arguments(self.console.added_to(graph) if self.console else graph)

    def claim(self, *, forget: bool = False) -> socket.socket:
        """Take the namespace, and set how far ROS reaches from this process and its children.

        `forget` drops the last mission, and an origin from a first fix.
        """
        middleware = transport.loaded_middleware()
        if not (self.on_network or transport.can_bind(middleware)):
            raise InputError(
                f"{middleware} cannot be kept on this computer, as Fast DDS and Cyclone DDS can; "
                "limit it in its own settings and give --network, or in a launch network:=true"
            )
        network.set_reach(self.on_network)
        lock = network.claim(
            checked_namespace(self.namespace), network.own_domain(), simulated=False
        )
        try:
            for name in ("route", "origin") if forget else ():
                (self.memory_folder / name).unlink(missing_ok=True)
        except OSError as error:
            lock.close()
            raise InputError(f"{error.filename}: cannot be removed ({error.strerror})") from None
        return lock

    def _checked_settings(self, vehicle: Vehicle) -> dict[str, Setting]:
        if vehicle.ideal:
            raise InputError(
                f"{vehicle.name} has no thrusters, and exists only in simulation; "
                "describe the boat in a vehicle file"
            )
        settings = checked_settings(vehicle, self.settings)
        follower = FollowerOptions.configured("follower", vehicle, settings)
        simulated = [key for key in settings if key.startswith("sim.")]
        if follower.autostart:
            simulated.append("follower.autostart")
        if not follower.real_time:
            simulated.append("follower.real_time")
        if simulated:
            raise InputError(f"{simulated[0]} is for simulations, not for a real boat; remove it")
        gnss_keys = [key for key in settings if key.startswith("gnss.")]
        if gnss_keys and self.navigation != "gnss":
            raise InputError(f"{gnss_keys[0]} has no effect on odometry; set navigation to gnss")
        output = OutputOptions.configured("output", vehicle, settings)
        output.servo_topics(len(vehicle.thrusters), len(vehicle.servos))
        output.topics(len(vehicle.thrusters))
        rate = NavigationOptions.configured("navigation", vehicle, settings).rate
        if output.timeout < (least := 2 / min(rate, 5)):
            raise InputError(
                f"output.timeout would cut the thrust between ticks; make it {least:g} s or more"
            )
        return settings | {"follower.method": find_method(follower.method, vehicle)[0]}

    def _place_settings(self, vehicle: Vehicle, given: dict[str, Setting]) -> dict[str, Setting]:
        """Check the mission and the site's fence, which may also have to give the origin."""
        planning, found = Planning.configured("mission", vehicle, given), dict[str, Setting]()
        mission = load_mission(self.mission, planning) if self.mission else None
        origin, tied = site_origin(planning, mission), planning.site_fence
        if planning.site_fence:
            site_zones(replace(planning, origin=planning.origin or origin))
            found["mission.site_fence"] = _absolute("mission", planning.site_fence)
        if mission and (at := plan(on_site(mission, planning), vehicle, planning).origin):
            origin, tied = "{!r},{!r}".format(*at), self.mission if mission.origin else tied
        if planning.origin or not origin:
            return found
        if self.navigation == "gnss" or self.mavlink:
            return found | {"mission.origin": origin}
        raise InputError(
            f"{tied} is tied to a latitude and longitude, but where the odometry's "
            "east = north = 0 lies is not known; give the origin as LAT,LON"
        )

    def _with_ros_arguments(self, graph: Graph) -> Graph:
        # A node that cannot open ROS's own log file does not start, as on a full disk.
        words = ["--ros-args", "--disable-external-lib-logs"]
        for name, topic in remappings(self.remap).items():
            words += "-r", f"rostopic://{name}:={topic}"
        processes = [each._replace(nodes=(*each.nodes, *words, "--")) for each in graph.processes]
        return replace(graph, processes=processes)


def _absolute(kind: str, name: str) -> str:
    return name if name.lower() in built_in(kind) else str(Path(name).expanduser().absolute())


def _about(vehicle: Vehicle, settings: Mapping[str, Setting]) -> dict[str, object]:
    method = str(settings["follower.method"])
    parameters = values_in_use(vehicle, settings, [method])
    del parameters["sim"]
    return {"method": method, "parameters": parameters}
