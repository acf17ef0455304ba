"""The last step of `./wakeline setup gazebo`: build the plugin, and see that a vehicle floats."""

import signal
import sys

from wakeline_core.errors import InputError
from wakeline_core.vehicle_file import load_vehicle
from wakeline_gazebo.classic.installation import find_gazebo
from wakeline_gazebo.classic.plant import GazeboPlant
from wakeline_sim.options import SimOptions
from wakeline_sim.plant import PlantError


def main() -> int:
    try:
        gazebo = find_gazebo()
        GazeboPlant(load_vehicle("medusa"), SimOptions()).close()
    except (InputError, PlantError) as error:
        print(f"wakeline: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    print(
        f"wakeline: the Gazebo in {gazebo.root or gazebo.prefix} is ready; "
        "try './wakeline run lawnmower --sim gazebo'",
        file=sys.stderr,
    )
    return 0


if __name__ == "__main__":
    sys.exit(main())
