"""The stages of a control tick as plain objects, stepped in the order of the table."""

from collections.abc import Callable
from operator import attrgetter
from time import perf_counter
from typing import Any

from wakeline_bringup.stages import STAGES, Signals, load
from wakeline_core.parameters import Settings
from wakeline_core.vehicle import Vehicle


class Chain:
    def __init__(self, vehicle: Vehicle, settings: Settings, timed: str) -> None:
        self.signals = Signals()
        self.stages: dict[str, Any] = {}
        """By the name of the node that would hold each. One may be replaced between ticks."""
        self._wiring: list[tuple[str, Callable[[Signals], tuple[Any, ...]], str]] = []
        for name, row in STAGES.items():
            if row.step and row.runs(vehicle):
                self.stages[name] = load(row.step.kind)(vehicle, settings)
                self._wiring.append((name, _reader(row.step.takes), row.step.gives))
        self._timed = timed
        self.seconds = 0.0
        """Time spent in the stage that is `timed`, by the wall clock."""

    def tick(self) -> None:
        """Step every stage once, on the samples that have been put in `signals`."""
        signals, stages, timed = self.signals, self.stages, self._timed
        for name, read_inputs, output in self._wiring:
            began = perf_counter() if name == timed else 0.0
            setattr(signals, output, stages[name].step(*read_inputs(signals)))
            if name == timed:
                self.seconds += perf_counter() - began


def _reader(names: tuple[str, ...]) -> Callable[[Signals], tuple[Any, ...]]:
    read = attrgetter(*names)
    if len(names) == 1:  # attrgetter then gives the value itself, and no tuple.
        return lambda signals: (read(signals),)
    return read
