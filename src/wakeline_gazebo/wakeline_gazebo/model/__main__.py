"""Write Gazebo models from vehicle files."""

import argparse
import sys
from pathlib import Path

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_core.vehicle_file import load_vehicle
from wakeline_gazebo.model.writer import write_model


def _main() -> int:
    parser = argparse.ArgumentParser("python -m wakeline_gazebo.model", description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write, as on GAZEBO_MODEL_PATH")
    parser.add_argument("vehicles", nargs="*", help="names or files; default: all built-in ones")
    args = parser.parse_args()
    try:
        for vehicle in map(load_vehicle, args.vehicles or files.built_in("vehicle")):
            if args.vehicles or not vehicle.ideal:
                print(args.folder / write_model(vehicle, args.folder).attrib["name"])
    except (InputError, OSError) as error:
        print(f"wakeline: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(_main())
