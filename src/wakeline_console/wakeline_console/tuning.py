"""The methods and parameters that the page offers, with their units, ranges and present values."""

from typing import Any, TypeVar

from wakeline_bringup.stages import STAGES, holder_of, load
from wakeline_console.link import HOLDERS, Link
from wakeline_core.errors import InputError, unknown
from wakeline_core.parameters import Parameters
from wakeline_core.vehicle import Vehicle
from wakeline_following.registry import installed_methods

_P = TypeVar("_P", bound=Parameters)


def methods(vehicle: Vehicle) -> list[dict[str, Any]]:
    return [
        {"name": name, "number": kind.number, "title": kind.title, "bar": kind.unsuitable(vehicle)}
        for name, kind in installed_methods().items()
    ]


async def current(link: Link, group: str, kind: type[_P]) -> _P:
    """A group as its node has it now."""
    values = await link.get(holder_of(group), [f"{group}.{name}" for name in kind.specs()])
    return kind.configured(group, link.vehicle, values)


async def describe(link: Link, group: str) -> list[dict[str, Any]]:
    now = await current(link, group, _kind(group))
    defaults = now.configured(group, link.vehicle, {})
    return [
        {
            "name": name,
            "value": getattr(now, name),
            "default": getattr(defaults, name),
            "unit": spec.unit,
            "range": spec.range,
            "choices": spec.choices,
            "doc": spec.doc,
            "fixed": spec.fixed,
        }
        for name, spec in now.specs().items()
    ]


async def change(link: Link, key: str, text: str) -> str:
    group, _, name = key.partition(".")
    value = getattr((await current(link, group, _kind(group))).changed(group, {name: text}), name)
    await link.set(key, value)
    return f"{key} is now {value}"


def _kind(group: str) -> type[Parameters]:
    groups: dict[str, type[Parameters]] = {
        name: load(kind) for node in HOLDERS for name, kind in STAGES[node].groups.items()
    }
    groups |= {name: kind.gains_type for name, kind in installed_methods().items()}
    if group not in groups:
        raise InputError(unknown("parameter group", group, groups))
    return groups[group]
