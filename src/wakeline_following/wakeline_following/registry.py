"""Finding the installed methods. Built-in and outside ones are found the same way."""

import os
import re
from functools import cache
from importlib.metadata import entry_points
from inspect import isabstract
from typing import Any

from wakeline_core.errors import InputError, unknown
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Method
from wakeline_following.method_files import FILES, methods_in

GROUP = "wakeline.methods"

MethodType = type[Method[Any]]

_added: dict[str, MethodType] = {}
"""Those that came as classes or files. They run only where they are named."""


@cache
def _discover() -> tuple[dict[str, MethodType], dict[str, str]]:
    found: dict[str, MethodType] = {}
    broken: dict[str, str] = {}
    for entry in entry_points(group=GROUP):
        try:
            method = entry.load()
            if not issubclass(method, Method):
                raise TypeError("it is not a Method")
            found.setdefault(entry.name.lower(), method)
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            broken[entry.name.lower()] = f"{entry.value} does not load ({cause})"
    order = sorted(found, key=lambda name: (found[name].number or 99, name))
    return {name: found[name] for name in order}, broken


def name_of(kind: MethodType) -> str:
    """Its entry point's name, or else `my_law` for the class `MyLaw`."""
    packaged = (name for name, method in _discover()[0].items() if method is kind)
    words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", kind.__name__)
    return next(packaged, words.lower().strip("_"))


def add_method(kind: MethodType) -> str:
    """Make a class known to this process, in place of any earlier one of its name."""
    if not issubclass(kind, Method) or isabstract(kind):
        raise InputError(f"{kind.__name__} is no method; subclass Method, and define `steer`")
    name, packaged = name_of(kind), _discover()[0]
    if name not in packaged:
        _added[name] = kind
    elif packaged[name] is not kind:
        raise InputError(f"a method called {name} is installed; rename the class {kind.__name__}")
    return name


@cache
def _add_files(files: str) -> None:
    for file in filter(None, files.split(os.pathsep)):
        for kind in methods_in(file):
            add_method(kind)


def installed_methods() -> dict[str, MethodType]:
    """Every method that loads, by name, with the paper's first."""
    _add_files(os.environ.get(FILES, ""))
    return _discover()[0] | _added


def broken_methods() -> dict[str, str]:
    """Why each of the others does not."""
    return dict(_discover()[1])


def suitable_methods(vehicle: Vehicle) -> list[str]:
    return [name for name, method in _discover()[0].items() if not method.unsuitable(vehicle)]


def has_published_form(name: str) -> bool:
    return bool(installed_methods()[name].gains_type.as_published())


def find_method(wanted: str, vehicle: Vehicle) -> tuple[str, MethodType]:
    """A method's name and class, from its name or its number in the paper."""
    methods, broken = installed_methods(), _discover()[1]
    numbers = {str(kind.number): name for name, kind in _discover()[0].items() if kind.number}
    name = wanted.strip().lower()
    name = numbers.get(name, name)
    if name not in methods and name not in broken:
        raise InputError(unknown("method", wanted, suitable_methods(vehicle)))
    problem = methods[name].unsuitable(vehicle) if name in methods else broken[name]
    if problem:
        valid = ", ".join(suitable_methods(vehicle))
        raise InputError(f"method '{name}' cannot run: {problem}; choose from {valid}")
    return name, methods[name]
