"""What a link to an autopilot changes in a boat's launch."""

from wakeline_core.autopilot import Envelope
from wakeline_core.errors import InputError
from wakeline_core.mavlink.address import checked_address, require_pymavlink
from wakeline_core.mavlink.key import read_key
from wakeline_core.parameters import Setting, Settings
from wakeline_core.vehicle import Vehicle
from wakeline_following.registry import find_method


def link_settings(
    address: str, navigation: str, vehicle: Vehicle, given: Settings
) -> dict[str, Setting]:
    """The further settings of a launch with this address, if it has one. Raises InputError."""
    if not address:
        if key := next((key for key in given if key.startswith("mavlink.")), None):
            raise InputError(f"{key} has no effect without an autopilot; add --mavlink ADDRESS")
        return {}
    if navigation != "odom":
        raise InputError(f"the autopilot gives the navigation; remove navigation {navigation}")
    if key := next((key for key in given if key.startswith("output.")), None):
        raise InputError(f"{key} has no effect, as the commands go to the autopilot; remove it")
    address = checked_address(address, "mavlink")
    require_pymavlink()
    read_key(str(given.get("mavlink.key_file", "")), "mavlink.key_file")
    find_method(str(given["follower.method"]), Envelope().around(vehicle))
    return {**given, "mavlink_address": address, "output.autopilot": True}
