"""The bridge: the built-in simulator's node, with Gazebo moving the vehicle."""

from pathlib import Path
from typing import Any

from wakeline_core.ros import topics
from wakeline_core.ros.process import run_nodes
from wakeline_core.vehicle import Vehicle
from wakeline_gazebo.common.plant import LockstepPlant
from wakeline_gazebo.common.world import DEFAULT_WORLD
from wakeline_gazebo.releases import plant_of
from wakeline_sim.node import SimulatorNode
from wakeline_sim.options import SimOptions


class BridgeNode(SimulatorNode):
    def __init__(self) -> None:
        super().__init__(self._start_gazebo)
        self.subscribe(topics.PATH, self._on_path)

    def _start_gazebo(self, vehicle: Vehicle, options: SimOptions) -> LockstepPlant:
        plant = plant_of(self.option("simulator", "gazebo", "gazebo (version 11) or harmonic."))
        world = self.option("world", DEFAULT_WORLD, "A built-in name, or a file.")
        gui = self.option("gui", False, "Whether Gazebo's window opens.")
        socket = self.option("socket", "", "Where a Gazebo that the launch file starts will call.")
        listen = Path(socket) if socket else None
        self._gazebo = plant(vehicle, options, world=world, gui=gui, listen=listen)
        return self._gazebo

    def _on_path(self, path: Any) -> None:
        if path.poses:
            self._gazebo.show([(each.pose.position.x, each.pose.position.y) for each in path.poses])


def main() -> int:
    return run_nodes(BridgeNode)
