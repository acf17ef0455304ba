"""One run in Gazebo Harmonic: its world, its settings and its command line."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar
from xml.etree.ElementTree import Element

from wakeline_gazebo.common.run_folder import RunFolder, paths_in
from wakeline_gazebo.harmonic.installation import PLUGIN, find_harmonic
from wakeline_gazebo.harmonic.world import add_systems, check_world

_LAYOUT = Path(__file__).with_name("window.config")


class HarmonicRun(RunFolder):
    # The server's logs need not pile up at home, and it needs no graphics driver.
    SERVER = 'env HOME="${0%/*}" DISPLAY= gz sim --force-version 8 -s -r -v 1 "$0"'
    WINDOW = 'gz sim --force-version 8 -g -v 1 --gui-config "$WAKELINE_WINDOW"'
    HOPELESS: ClassVar[Mapping[str, str]] = {
        f"Failed to load system plugin [{PLUGIN}]": "could not load Wakeline's plugin",
        "[Err] [Server.cc:": "could not load the world",
    }

    @classmethod
    def prepare(cls, scenery: Path) -> Path:
        check_world(scenery)
        return find_harmonic().plugin_folder()

    def command(self, arguments: Sequence[str | Path]) -> list[str]:
        beside = self.scenery.parent
        paths = {
            "GZ_SIM_RESOURCE_PATH": [self.path / "models", beside / "models", beside],
            "GZ_SIM_SYSTEM_PLUGIN_PATH": [self._plugins],
        }
        settings = {
            **{k: os.pathsep.join(map(str, ours + paths_in(k))) for k, ours in paths.items()},
            # These keep it off the network, and apart from other runs.
            "GZ_IP": "127.0.0.1",
            "GZ_PARTITION": self.path.name,
            "WAKELINE_WINDOW": str(_LAYOUT),
            "QT_QPA_PLATFORM": "xcb",  # Its renderer cannot draw on Wayland.
        }
        return find_harmonic().command(arguments, settings)

    def _adapt(self, world: Element, model: Element) -> None:
        self._plugins = self.prepare(self.scenery)
        add_systems(world, self.gui)
        [plugin] = model.findall("plugin")
        plugin.attrib.update(name="wakeline::HarmonicVessel", filename=PLUGIN)
