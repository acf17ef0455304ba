"""Starting Gazebo through the launch files of gazebo_ros, where that package is installed."""

import atexit
from pathlib import Path
from typing import Any, NamedTuple

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch.actions import GroupAction, IncludeLaunchDescription, LogInfo, SetEnvironmentVariable
from launch.launch_description_sources import PythonLaunchDescriptionSource

from wakeline_core.parameters import Settings
from wakeline_core.vehicle import Vehicle
from wakeline_gazebo.classic.installation import find_gazebo
from wakeline_gazebo.classic.run_folder import ClassicRun
from wakeline_sim.options import SimOptions


class Started(NamedTuple):
    actions: list[Any]
    bridge_parameters: dict[str, str]


def through_gazebo_ros(vehicle: Vehicle, parameters: Settings) -> Started:
    """What to add to a launch of the bridge with these parameters.

    Without gazebo_ros that is nothing, and the bridge starts Gazebo itself.
    """
    try:
        folder = Path(get_package_share_directory("gazebo_ros"), "launch")
    except PackageNotFoundError:
        return Started([], {})
    if find_gazebo().root:
        return Started([], {})
    options = SimOptions.configured("sim", vehicle, parameters)
    gui = bool(parameters["gui"])
    run = ClassicRun(options.true_vehicle(vehicle), options, str(parameters["world"]), gui)
    atexit.register(run.remove)
    settings = run.settings()

    def include(file: str, **arguments: str) -> Any:
        source = PythonLaunchDescriptionSource(str(folder / file))
        return IncludeLaunchDescription(source, launch_arguments=arguments.items())

    # The bridge publishes the time, and two runs side by side must not share /gazebo's services.
    plugins = dict.fromkeys(("init", "factory", "force_system"), "false")
    actions = [
        LogInfo(msg=f"Gazebo's master is at {settings['GAZEBO_MASTER_URI']}"),
        *(SetEnvironmentVariable(name, value) for name, value in settings.items()),
        include("gzserver.launch.py", world=str(run.world), server_required="true", **plugins),
        *([include("gzclient.launch.py")] if gui else []),
    ]
    # Without forwarding, or gazebo_ros would take our `seed`, `world` and the like for its own.
    return Started([GroupAction(actions, forwarding=False)], {"socket": str(run.socket)})
