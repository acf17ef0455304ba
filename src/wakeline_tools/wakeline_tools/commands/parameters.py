"""List every parameter, with its default for a vehicle, its unit, range and meaning."""

from argparse import ArgumentParser, Namespace

from wakeline_bringup.settings import parameter_groups
from wakeline_core.errors import InputError, unknown
from wakeline_core.vehicle_file import load_vehicle


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("groups", metavar="GROUP", nargs="*", help="only these, such as los")
    parser.add_argument("--vehicle", metavar="NAME_OR_FILE", default="medusa")


def main(args: Namespace) -> int:
    vehicle, groups = load_vehicle(args.vehicle), parameter_groups()
    for group in args.groups:
        if group not in groups:
            raise InputError(unknown("parameter group", group, groups))
    print("| Parameter | Default | Range | Meaning |\n|---|---|---|---|")
    for group in args.groups or groups:
        values = groups[group].configured(group, vehicle, {})
        for name, spec in values.specs().items():
            default = f"{_shown(getattr(values, name))} {spec.unit}".strip()
            notes = " Set at start only." if spec.fixed else ""
            if spec.published is not None:
                notes += f" As published: {_shown(spec.published)}."
            print(f"| `{group}.{name}` | {default} | {spec.range} | {spec.doc}{notes} |")
    return 0


def _shown(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value).lower()
