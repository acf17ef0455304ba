"""The autopilot's motor stop: using it for the emergency stop, and noticing that of others.

HOLD alone cannot keep the motors off, because a failsafe may select another mode. The motor stop
acts in every mode, and goes on acting if the link is lost. No message says whether it is on.
"""

from math import inf
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.faults import Cause, Fault
from wakeline_core.mavlink.rover import ARM_OR_STOP, CHANNELS, MOTOR_STOP, SKID_FUNCTIONS
from wakeline_onboard.mavlink.settings import Settings

_ANSWERS = 2
"""An acknowledgement does not say what it answers, so the first may be of the command before."""
_LIFE = 2.0
"""Seconds for which a message is evidence."""
_OUTPUTS = mav.MAV_SYS_STATUS_SENSOR_MOTOR_OUTPUTS


class MotorStop:
    """It is one flag for all who use it, so Wakeline must not release what another has set."""

    def __init__(self) -> None:
        self.ours = False
        """Whether Wakeline has set it, and has yet to release it."""
        self.refused = False
        self._wanted: bool | None = None
        self._sent, self._answers = -inf, 0

    def hear(self, answer: Any) -> None:
        self._answers += 1
        self.refused = answer.result != mav.MAV_RESULT_ACCEPTED
        if self._wanted is False and self._answers >= _ANSWERS:
            self.ours = False

    def command(self, wanted: bool, others: bool, now: float) -> bool | None:
        """Whether to set or release it now, if either. `others` is that another holds it."""
        if wanted != self._wanted:
            self._wanted, self._sent, self._answers = wanted, -inf, 0
        self.ours = not others and (self.ours or wanted)
        # Once answered it is still repeated, slowly, since a switch or a reboot undoes it.
        wait = 1.0 if self._answers >= _ANSWERS else 0.2
        if not (wanted or self.ours) or now - self._sent < wait:
            return None
        self._sent = now
        return wanted


class Motors:
    """Whether the motors would follow the autopilot."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.switch = 0
        """The channel of a transmitter's switch that is at its motor stop; 0 for none."""
        self._locked = False
        self._pushed = self._turned = self._output = -inf
        self._still_since = inf

    @property
    def switches(self) -> dict[int, float]:
        """The option of each channel that has a motor stop."""
        options = {n: self._settings[f"RC{n}_OPTION"] for n in CHANNELS}
        return {n: option for n, option in options.items() if option in (MOTOR_STOP, ARM_OR_STOP)}

    @property
    def is_unexplained(self) -> bool:
        """Whether no switch shows why the motors rest, if they do."""
        return not (self.switch or self._locked)

    def hear(self, message: Any, now: float) -> None:
        kind = message.get_type()
        if kind == "SYS_STATUS":
            off = message.onboard_control_sensors_present & ~message.onboard_control_sensors_enabled
            self._locked = bool(off & _OUTPUTS)
        elif kind == "RC_CHANNELS":
            self._hear_switches(message)
        elif kind == "VFR_HUD":  # Its throttle is from before the motor stop.
            percent = min(message.throttle, 65536 - message.throttle)  # The field has no sign.
            self._pushed = now if percent >= 5 else -inf  # Less may not move an output.
        elif kind == "SERVO_OUTPUT_RAW" and not message.port:
            self._hear_outputs(message, now)

    def expect_turn(self, asked: float, made: float, now: float) -> None:
        """Hear the rate of turn that was asked for, and the boat's own."""
        lacking = min(abs(asked), abs(asked - made))
        self._turned = now if lacking >= 0.1 else -inf  # Less may not move an output.

    def forget(self) -> None:
        """Outputs at rest show nothing while the autopilot is not meant to drive them."""
        self._still_since, self._turned = inf, -inf

    def fault(self, now: float) -> Fault | None:
        # An output may pass through its trim, but does not stay there.
        patience = 0.7 + self._settings["MOT_REV_DELAY"]
        if self.switch:
            evidence = f"the motor stop on channel {self.switch} is on"
        elif self._locked:
            evidence = "its safety switch is on"
        elif now - self._output < _LIFE and self._output - self._still_since >= patience:
            evidence = "they rest although it asks for thrust, as under its motor stop"
        else:
            return None
        return Cause.MOTORS_STOPPED.fault(evidence=evidence)

    def _hear_switches(self, message: Any) -> None:
        """The pulses' bounds are ArduPilot's, in microseconds."""
        pulses = {n: getattr(message, f"chan{n}_raw") for n in self.switches}
        if not all(800 < pulse < 2200 for pulse in pulses.values()):
            return  # Without a transmitter, a switch stays as it was.
        on = (
            n
            for n, option in self.switches.items()
            if (pulses[n] > 1800 if option == MOTOR_STOP else pulses[n] < 1200)
        )
        self.switch = next(on, 0)

    def _hear_outputs(self, message: Any, now: float) -> None:
        settings, motors = self._settings, self._settings.motors
        pulses = (getattr(message, f"servo{n}_raw") - settings[f"SERVO{n}_TRIM"] for n in motors)
        skid = any(settings[f"SERVO{n}_FUNCTION"] in SKID_FUNCTIONS for n in motors)
        asked = max(self._pushed, self._turned if skid else -inf)
        still = motors and not any(pulses) and now - asked < _LIFE
        self._still_since, self._output = min(self._still_since, now) if still else inf, now
