"""Every parameter group in one place, and checking settings against them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict

from wakeline_bringup.stages import STAGES, load
from wakeline_core import files, terminal
from wakeline_core.document import Value
from wakeline_core.errors import InputError, unknown
from wakeline_core.parameters import Parameters, Setting, Settings
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import gain_entries
from wakeline_following.registry import MethodType, add_method, installed_methods, name_of


def parameter_groups() -> dict[str, type[Parameters]]:
    groups: dict[str, type[Parameters]] = {}
    for name, stage in STAGES.items():
        groups |= {group: load(kind) for group, kind in stage.groups.items()}
        if name == "follower":
            groups |= {group: method.gains_type for group, method in installed_methods().items()}
    return groups


def method_named(kind: MethodType) -> str:
    """Add a class to the methods, and give the name that it and its gains then have."""
    if any((name := name_of(kind)) in stage.groups for stage in STAGES.values()):
        raise InputError(f"{name} is a group of parameters; rename the class {kind.__name__}")
    return add_method(kind)


def checked(key: str, value: object, place: str) -> Setting:
    """A value in its parameter's type. `place` names where it came from, for the message."""
    groups = parameter_groups()
    group, _, name = key.partition(".")
    if group not in groups:
        raise InputError(
            f"{place}: {unknown('parameter group', group, groups)}, as in los.lookahead"
        )
    if retired := groups[group].retirement(group, key, value):
        raise InputError(f"{place}: {retired}")
    specs = groups[group].specs()
    if name not in specs:
        raise InputError(f"{place}: {unknown(f'{group} parameter', name, specs)}")
    try:
        return specs[name].convert(value)
    except ValueError as error:
        raise InputError(f"{place}: {key} {error}") from None


def from_assignments(assignments: Iterable[str], place: str = "--set") -> dict[str, Setting]:
    """Settings from `KEY=VALUE` texts."""
    settings = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"{place} {assignment}: write KEY=VALUE, as in los.lookahead=3")
        settings[key.strip()] = checked(key.strip(), value, place)
    return settings


def from_gain_file(path: str) -> dict[str, Setting]:
    return _from_entries(gain_entries(files.read(path)))


def checked_settings(vehicle: Vehicle, settings: Mapping[str, object]) -> dict[str, Setting]:
    """Each in its type, and every group found sound as a whole."""
    check_vehicle_gains(vehicle)
    given = {key: checked(key, value, "settings") for key, value in settings.items()}
    for group, kind in parameter_groups().items():
        kind.configured(group, vehicle, given)
    return given


def values_in_use(
    vehicle: Vehicle, settings: Settings, methods: Collection[str]
) -> dict[str, dict[str, Setting]]:
    """Every group's, for a log, but for the gains of other methods than those."""
    return {
        group: asdict(kind.configured(group, vehicle, settings))
        for group, kind in parameter_groups().items()
        if group in methods or group not in installed_methods()
    }


def check_vehicle_gains(vehicle: Vehicle) -> None:
    if vehicle.gains and vehicle.source.content:
        _from_entries(gain_entries(vehicle.source, "vehicle"))


def _from_entries(entries: dict[str, Value]) -> dict[str, Setting]:
    """A file that names a retired setting still opens."""
    groups, settings = parameter_groups(), {}
    for key, value in entries.items():
        group = key.partition(".")[0]
        if retired := groups.get(group, Parameters).retirement(group, key, value.text()):
            terminal.warn_once(f"{value.place}: {retired}; it is ignored")
        else:
            settings[key] = checked(key, value.text(), value.place)
    return settings
