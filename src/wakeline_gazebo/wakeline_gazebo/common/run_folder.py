"""The files and settings that a Gazebo needs for one run, whoever starts it."""

import os
import shutil
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar
from xml.etree.ElementTree import Element, ElementTree

from wakeline_core.errors import InputError
from wakeline_core.vehicle import Vehicle
from wakeline_gazebo.common.world import find_world, launch_vehicle, read_world
from wakeline_gazebo.model.writer import write_model
from wakeline_sim.options import SimOptions


class RunFolder(ABC):
    """A private folder with a world, a model and room for a socket. `remove` it afterwards."""

    SERVER: ClassVar[str]
    WINDOW: ClassVar[str]
    """Shell commands, in which "$0" is the world's file."""
    HOPELESS: ClassVar[Mapping[str, str]]
    """What the server prints when it carries on without a vehicle, and what that means."""

    def __init__(self, vehicle: Vehicle, options: SimOptions, world: str, gui: bool) -> None:
        self.scenery, self.gui = find_world(world), gui
        temp = tempfile.gettempdir()
        # A Unix socket's whole path must fit in 107 bytes.
        parent = temp if len(os.fsencode(temp)) <= 70 else "/tmp"
        self.path = Path(tempfile.mkdtemp(prefix="wakeline-gazebo-", dir=parent))
        self.world, self.socket = self.path / "run.world", self.path / "bridge"
        try:
            root, scene = read_world(self.scenery)
            model = write_model(vehicle, self.path / "models")
            self._adapt(scene, model)
            launch_vehicle(scene, model, options, self.socket)
            ElementTree(root).write(self.world, "utf-8", xml_declaration=True)
        except BaseException:
            self.remove()
            raise

    def remove(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)

    @classmethod
    @abstractmethod
    def prepare(cls, scenery: Path) -> Path:
        """Raise InputError unless this Gazebo is here and can run that world. Build the plugin if
        need be, and return its folder."""

    @abstractmethod
    def command(self, arguments: Sequence[str | Path]) -> list[str]:
        """A command line that runs a program where Gazebo is, with this run's settings."""

    @abstractmethod
    def _adapt(self, world: Element, model: Element) -> None:
        """Give both what this Gazebo needs in them."""


def paths_in(variable: str) -> list[Path]:
    """The user's own folders on a search path."""
    return [
        Path(each).absolute() for each in os.environ.get(variable, "").split(os.pathsep) if each
    ]


def require_display() -> None:
    if not os.environ.get("DISPLAY"):
        raise InputError(
            "Gazebo's window needs a display, and DISPLAY is not set; "
            "run it on a desktop, or without the window"
        )
