"""The files and settings that Gazebo needs for one run, whoever starts it."""

import os
import shutil
import socket
import tempfile
from pathlib import Path

from wakeline_core.vehicle import Vehicle
from wakeline_gazebo.classic.installation import find_gazebo
from wakeline_gazebo.classic.world import find_world, write_world
from wakeline_sim.options import SimOptions

_LONGEST_TEMP = 70  # a Unix socket's whole path must fit in 107 bytes


class RunFolder:
    """A private folder with a world, a model and room for a socket. `remove` it afterwards."""

    def __init__(self, vehicle: Vehicle, options: SimOptions, world: str) -> None:
        self._scenery = find_world(world)
        self.gazebo = find_gazebo()
        temp = tempfile.gettempdir()
        parent = temp if len(os.fsencode(temp)) <= _LONGEST_TEMP else "/tmp"
        self.path = Path(tempfile.mkdtemp(prefix="wakeline-gazebo-", dir=parent))
        self.world, self.socket = self.path / "run.world", self.path / "bridge"
        try:
            write_world(self._scenery, vehicle, options, self.world, self.socket)
            self.search_paths = self._search_paths()
        except BaseException:
            self.remove()
            raise

    def settings(self, gui: bool) -> dict[str, str]:
        """Environment variables that keep this Gazebo off the network and apart from others."""
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        # With no window it needs no graphics driver, and its logs need not pile up at home.
        return {
            **({} if gui else {"DISPLAY": "", "HOME": str(self.path)}),
            **{name: os.pathsep.join(map(str, paths)) for name, paths in self.search_paths.items()},
            "GAZEBO_MASTER_URI": f"http://127.0.0.1:{port}",
            "GAZEBO_MODEL_DATABASE_URI": "",
            "GAZEBO_IP": "127.0.0.1",
            "GAZEBO_IP_WHITE_LIST": "127.0.0.1",
            "IGN_IP": "127.0.0.1",
            "IGN_PARTITION": self.path.name,
        }

    def remove(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)

    def _search_paths(self) -> dict[str, list[Path]]:
        beside, share = self._scenery.parent, self.gazebo.prefix / "share/gazebo-11"
        homes = (self.path, beside, Path.home() / ".gazebo", share)
        ours = {
            "GAZEBO_MODEL_PATH": [home / "models" for home in homes],
            "GAZEBO_RESOURCE_PATH": [beside, share],
            "GAZEBO_PLUGIN_PATH": [self.gazebo.plugin_folder()],
        }
        for name, paths in ours.items():
            paths += [Path(p).absolute() for p in os.environ.get(name, "").split(os.pathsep) if p]
        return ours
