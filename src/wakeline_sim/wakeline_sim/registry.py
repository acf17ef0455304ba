"""Finding the installed plants, through the entry-point group `wakeline.plants`."""

from importlib.metadata import entry_points

from wakeline_core.errors import InputError, unknown
from wakeline_core.vehicle import Vehicle
from wakeline_sim.options import BUILT_IN, SimOptions
from wakeline_sim.plant import Plant
from wakeline_sim.simulator import PlantFactory, built_in_plant

GROUP = "wakeline.plants"


def find_plant(name: str) -> PlantFactory:
    """Only the plant that is asked for is imported, so that a broken one spoils no other."""
    if name == BUILT_IN:
        return built_in_plant
    entries = {entry.name: entry for entry in entry_points(group=GROUP)}
    if name not in entries:
        raise InputError(unknown("plant", name, [BUILT_IN, *sorted(entries)]))
    try:
        factory: PlantFactory = entries[name].load()
        if not callable(factory):
            raise TypeError("it is neither a class nor a function")
    except Exception as error:
        raise InputError(
            f"plant '{name}' cannot run: {entries[name].value} does not load "
            f"({type(error).__name__}: {error})"
        ) from None
    return factory


def chosen_plant(vehicle: Vehicle, options: SimOptions) -> Plant:
    """The `PlantFactory` that makes whichever plant `sim.plant` names."""
    plant = find_plant(options.plant)(vehicle, options)
    if missing := [part for part in ("truth", "advance", "close") if not hasattr(plant, part)]:
        raise InputError(
            f"plant '{options.plant}' cannot run: it has no {' or '.join(missing)}; "
            "see docs/plants.md"
        )
    return plant
