"""One run in Gazebo 11: its world, its settings and its command line."""

import os
import socket
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar
from xml.etree.ElementTree import Element

from wakeline_gazebo.classic.installation import find_gazebo
from wakeline_gazebo.common.run_folder import RunFolder, paths_in
from wakeline_gazebo.common.world import set_physics


class ClassicRun(RunFolder):
    SERVER = 'gzserver --verbose "$0"'
    WINDOW = "gzclient --verbose"
    HOPELESS: ClassVar[Mapping[str, str]] = {"Unable to read sdf file": "could not load the world"}

    @classmethod
    def prepare(cls, scenery: Path) -> Path:
        return find_gazebo().plugin_folder()

    def settings(self) -> dict[str, str]:
        """Environment variables that keep this Gazebo off the network and apart from others."""
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        # With no window it needs no graphics driver, and its logs need not pile up at home.
        return {
            **({} if self.gui else {"DISPLAY": "", "HOME": str(self.path)}),
            **{name: os.pathsep.join(map(str, paths)) for name, paths in self._paths.items()},
            "GAZEBO_MASTER_URI": f"http://127.0.0.1:{port}",
            "GAZEBO_MODEL_DATABASE_URI": "",
            "GAZEBO_IP": "127.0.0.1",
            "GAZEBO_IP_WHITE_LIST": "127.0.0.1",
            "IGN_IP": "127.0.0.1",
            "IGN_PARTITION": self.path.name,
        }

    def command(self, arguments: Sequence[str | Path]) -> list[str]:
        settings = self.settings()
        read = [path for paths in self._paths.values() for path in paths]
        network = False
        if self.gui:
            display = os.environ["DISPLAY"]
            cookie = Path(os.environ.get("XAUTHORITY") or Path.home() / ".Xauthority")
            settings |= {"DISPLAY": display, "XAUTHORITY": str(cookie), "QT_X11_NO_MITSHM": "1"}
            read += [Path("/tmp/.X11-unix"), cookie]
            network = not display.startswith((":", "unix:"))  # as under 'ssh -X'
            if self._gazebo.root:  # where the user's own preferences are out of reach
                (self.path / "gui.ini").write_text("[geometry]\nwidth=1280\nheight=760\n")
                settings["GAZEBO_GUI_INI_FILE"] = str(self.path / "gui.ini")
        return self._gazebo.command(
            arguments, settings, read=read, write=[self.path], network=network
        )

    def _adapt(self, world: Element, model: Element) -> None:
        set_physics(world, "ode", real_time_update_rate=0)
        self._gazebo = find_gazebo()
        beside, share = self.scenery.parent, self._gazebo.prefix / "share/gazebo-11"
        homes = (self.path, beside, Path.home() / ".gazebo", share)
        ours = {
            "GAZEBO_MODEL_PATH": [home / "models" for home in homes],
            "GAZEBO_RESOURCE_PATH": [beside, share],
            "GAZEBO_PLUGIN_PATH": [self._gazebo.plugin_folder()],
        }
        self._paths = {name: paths + paths_in(name) for name, paths in ours.items()}
