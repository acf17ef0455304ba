"""Finding the installed methods. Built-in and outside ones are found the same way."""

from functools import cache
from importlib.metadata import entry_points
from typing import Any

from wakeline_core.errors import InputError, unknown
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Method

GROUP = "wakeline.methods"

MethodType = type[Method[Any]]


@cache
def _discover() -> tuple[dict[str, MethodType], dict[str, str]]:
    found: dict[str, MethodType] = {}
    broken: dict[str, str] = {}
    for entry in entry_points(group=GROUP):
        try:
            method = entry.load()
            if not (issubclass(method, Method) and method.gains_type and method.title):
                raise TypeError("it is not a Method[Gains] with a title")
            found.setdefault(entry.name.lower(), method)
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            broken[entry.name.lower()] = f"{entry.value} does not load ({cause})"
    order = sorted(found, key=lambda name: (found[name].number or 99, name))
    return {name: found[name] for name in order}, broken


def installed_methods() -> dict[str, MethodType]:
    """Every method that loads, by name, with the paper's first."""
    return dict(_discover()[0])


def broken_methods() -> dict[str, str]:
    """Why each of the others does not."""
    return dict(_discover()[1])


def suitable_methods(vehicle: Vehicle) -> list[str]:
    return [name for name, method in installed_methods().items() if not method.unsuitable(vehicle)]


def has_published_form(name: str) -> bool:
    return bool(installed_methods()[name].gains_type.as_published())


def find_method(wanted: str, vehicle: Vehicle) -> tuple[str, MethodType]:
    """A method's name and class, from its name or its number in the paper."""
    methods, broken = _discover()
    numbers = {str(method.number): name for name, method in methods.items() if method.number}
    name = wanted.strip().lower()
    name = numbers.get(name, name)
    if name not in methods and name not in broken:
        raise InputError(unknown("method", wanted, suitable_methods(vehicle)))
    problem = methods[name].unsuitable(vehicle) if name in methods else broken[name]
    if problem:
        valid = ", ".join(suitable_methods(vehicle))
        raise InputError(f"method '{name}' cannot run: {problem}; choose from {valid}")
    return name, methods[name]
