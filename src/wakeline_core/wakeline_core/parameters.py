"""Parameters, declared once.

A group is a frozen dataclass whose fields are made by `parameter`. That one declaration checks
files and `--set`, declares the ROS parameters and writes the table in the manual. Everywhere a
parameter has the same dotted key, `group.name`.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, cast

from wakeline_core.document import parse_number
from wakeline_core.errors import InputError, unknown
from wakeline_core.retired import retirement

if TYPE_CHECKING:
    from wakeline_core.vehicle import Vehicle

Setting = bool | int | float | str
Settings = Mapping[str, Setting]
"""Values by dotted key. Text is converted to the parameter's type."""

PUBLISHED = "follower.published"
"""The switch that gives each parameter with a `published` value that value."""

_T = TypeVar("_T", bool, int, float, str)
_P = TypeVar("_P", bound="Parameters")
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Spec:
    """What is declared about one parameter."""

    default: Setting
    unit: str
    doc: str
    above: float | None
    least: float | None
    most: float | None
    choices: tuple[str, ...]
    fixed: bool
    published: Setting | None = None

    def convert(self, value: object) -> Setting:
        """The value in this parameter's type. Raises ValueError with the cause if it is unfit."""
        text = str(value).strip()
        if isinstance(self.default, bool):
            if text.lower() not in _TRUTH:
                raise ValueError(f"must be true or false, not {text!r}")
            return _TRUTH[text.lower()]
        if isinstance(self.default, str):
            if self.choices and text.lower() not in self.choices:
                raise ValueError(f"must be {self.range}, not {text!r}")
            return text.lower() if self.choices else text
        number = parse_number(text)
        if (
            (self.above is not None and number <= self.above)
            or (self.least is not None and number < self.least)
            or (self.most is not None and number > self.most)
        ):
            raise ValueError(f"must be {self.range}, not {number:g}")
        if isinstance(self.default, float):
            return number
        if not number.is_integer():
            raise ValueError(f"must be a whole number, not {number:g}")
        return int(number)

    @property
    def range(self) -> str:
        """The allowed values, in words."""
        if self.choices:
            return f"one of {', '.join(self.choices)}"
        bounds = (("above", self.above), ("at least", self.least), ("at most", self.most))
        return " and ".join(f"{word} {bound:g}" for word, bound in bounds if bound is not None)


def parameter(
    default: _T,
    unit: str = "",
    *,
    doc: str,
    above: float | None = None,
    least: float | None = None,
    most: float | None = None,
    choices: tuple[str, ...] = (),
    fixed: bool = False,
    published: _T | None = None,
) -> _T:
    """Declare a field of a group. A `fixed` one cannot change while the nodes run.

    `published` is its value in the law as its authors gave it, which `follower.published` selects.
    """
    spec = Spec(default, unit, doc, above, least, most, choices, fixed, published)
    return dataclasses.field(default=default, metadata={"spec": spec})


def _spec_of(field: dataclasses.Field[Any]) -> Spec:
    """A field with a plain default has no unit and no bounds."""
    if spec := field.metadata.get("spec"):
        return cast(Spec, spec)
    if not isinstance(default := field.default, bool | int | float | str):
        raise InputError(f"the gain {field.name} needs a default: a number, true, false or text")
    default = float(default) if field.type in (float, "float") else default
    return Spec(default, "", "", None, None, None, (), False)


def tidy(gain: float, places: int) -> float:
    """Round a derived gain for reading, but keep two figures: a slow ship's gains are tiny."""
    return round(gain, places) if abs(gain) >= 10.0 ** (1 - places) else float(f"{gain:.2g}")


@dataclass(frozen=True)
class Parameters:
    """Base of every group. Override `__post_init__` to check one parameter against another."""

    LEADING: ClassVar[tuple[str, ...]] = ()
    """The parameters on which the defaults of others depend."""

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        """Defaults that follow from the vehicle, by name. They replace the declared ones."""
        return {}

    @classmethod
    def specs(cls) -> dict[str, Spec]:
        return {field.name: _spec_of(field) for field in dataclasses.fields(cls)}

    @classmethod
    def as_published(cls) -> Settings:
        specs = cls.specs().items()
        return {name: spec.published for name, spec in specs if spec.published is not None}

    @classmethod
    def configured(cls: type[_P], group: str, vehicle: Vehicle, settings: Settings) -> _P:
        """The defaults, overridden by the vehicle file, any published values, then `settings`."""
        values = dict(cls.suited_to(vehicle))
        stored: dict[str, Setting] = {
            k: v for k, v in vehicle.gains.items() if not cls.retirement(group, k, v)
        }
        if _TRUTH.get(str(settings.get(PUBLISHED, stored.get(PUBLISHED))).strip().lower()):
            stored |= {f"{group}.{name}": value for name, value in cls.as_published().items()}
        for key, value in {**stored, **settings}.items():
            if key.startswith(group + "."):
                values[key[len(group) + 1 :]] = value
        return cls(**cls._converted(group, values))

    @classmethod
    def retirement(cls, group: str, key: str, value: object) -> str:
        """Says that a setting of this group is retired; empty for any other."""
        return retirement(key, value, cls.specs()) if key.startswith(group + ".") else ""

    def changed(self: _P, group: str, values: Mapping[str, object]) -> _P:
        """A copy with other values, by name."""
        return dataclasses.replace(self, **self._converted(group, values))

    @classmethod
    def _converted(cls, group: str, values: Mapping[str, object]) -> dict[str, Any]:
        specs = cls.specs()
        converted = {}
        for name, value in values.items():
            if retired := retirement(f"{group}.{name}", value, specs):
                raise InputError(retired)
            if name not in specs:
                raise InputError(unknown(f"{group} parameter", name, specs))
            try:
                converted[name] = specs[name].convert(value)
            except ValueError as error:
                raise InputError(f"{group}.{name} {error}") from None
        return converted
