"""The last step of `./wakeline setup NAME`: build the plugin, and see that a vehicle floats."""

import signal
import sys

from wakeline_core.errors import InputError
from wakeline_core.vehicle_file import load_vehicle
from wakeline_gazebo.classic.installation import find_gazebo
from wakeline_gazebo.harmonic.installation import find_harmonic
from wakeline_gazebo.releases import plant_of
from wakeline_sim.options import SimOptions
from wakeline_sim.plant import PlantError


def main(sim: str) -> int:
    try:
        plant_of(sim)(load_vehicle("medusa"), SimOptions()).close()
    except (InputError, PlantError) as error:
        print(f"wakeline: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    place = find_harmonic().prefix if sim == "harmonic" else find_gazebo().place
    advice = f"try './wakeline run lawnmower --sim {sim}'"
    print(f"wakeline: the Gazebo in {place} is ready; {advice}", file=sys.stderr)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
