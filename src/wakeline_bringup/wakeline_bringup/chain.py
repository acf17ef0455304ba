"""The stages of a control tick as plain objects, stepped in the order of the table."""

from collections.abc import Callable
from operator import attrgetter
from time import perf_counter
from typing import Any

from wakeline_bringup.stages import STAGES, Signals, control_chain, load
from wakeline_core.parameters import Settings
from wakeline_core.vehicle import Vehicle

_Reader = Callable[[Signals], tuple[Any, ...]]


class Chain:
    def __init__(self, vehicle: Vehicle, settings: Settings, *, autopilot: bool = False) -> None:
        """Behind an `autopilot` it ends with `rate_reference`."""
        self.signals = Signals()
        self.stages: dict[str, Any] = {}
        """By the name of the node that would hold each. One may be replaced between ticks."""
        self._steps: list[tuple[str, _Reader, str]] = []
        self._hearings: list[tuple[str, _Reader, Callable[..., None]]] = []
        for name in control_chain(vehicle, autopilot=autopilot):
            if step := STAGES[name].step:
                self.stages[name] = load(step.kind)(vehicle, settings)
                self._steps.append((name, _reader(step.takes), step.gives))
            if hears := STAGES[name].hears:
                self._hearings.append((name, _reader(hears.takes), load(hears.function)))
        self.guidance_seconds = 0.0
        """Time spent in the follower's steps, by the wall clock."""

    def tick(self) -> None:
        """Step every stage once, on the samples that have been put in `signals`."""
        signals, stages = self.signals, self.stages
        for name, read, hear in self._hearings:
            hear(stages[name], *read(signals))
        for name, read, output in self._steps:
            began = perf_counter() if name == "follower" else None
            setattr(signals, output, stages[name].step(*read(signals)))
            if began:
                self.guidance_seconds += perf_counter() - began


def _reader(names: tuple[str, ...]) -> _Reader:
    read = attrgetter(*names)
    if len(names) == 1:  # attrgetter then gives the value itself, and no tuple.
        return lambda signals: (read(signals),)
    return read
