"""What the supervisor says of itself at each tick."""

from wakeline_core.faults import Cause, Fault
from wakeline_core.geometry import wrap
from wakeline_core.signals import State, Status, VehicleState
from wakeline_following.behaviours.follow import Pilot
from wakeline_following.helm import Helm
from wakeline_following.supervisor.failsafes import Failsafes
from wakeline_following.supervisor.table import BY_HAND, POWERED, Machine, Mode

_SETTLED = (State.ABORTED, State.EMERGENCY_STOP)


def report(
    machine: Machine,
    failsafes: Failsafes,
    helm: Helm,
    pilot: Pilot | None,
    vehicle: VehicleState,
    avoiding: str,
) -> Status:
    """`avoiding` is what avoidance is doing, if anything."""
    state, reason, fault, warning = machine.state, machine.reason, machine.fault, False
    if pilot and machine.mode is Mode.FOLLOWING:
        state, reason = State.HOLDING if pilot.holding else state, avoiding or pilot.activity
        if helm.trouble:
            fault, warning = Fault(Cause.METHOD_FAILED, helm.trouble), True
        elif pilot.too_fast and not avoiding:
            fault, warning = Cause.CARRIED_TOO_FAST.fault(), True
    elif avoiding:
        reason = f"{reason}; {avoiding}"
    standing = failsafes.standing
    if standing.alarms or standing.barrier:
        by_hand = machine.mode in BY_HAND
        active = by_hand or machine.mode in POWERED
        waiting = not by_hand and (vehicle.fault or (active and standing.awaited))
        if waiting and state not in _SETTLED:
            state = State.FAILSAFE
            fault = failsafes.navigation.fault or standing.awaited
        elif active and not machine.fault and standing.alarms:
            fault = standing.alarms[0].fault
        elif state in (State.HOMING, State.HOME) and fault:  # The return hides no other alarm.
            others = [each.sentence for each, _ in standing.in_force if each.cause != fault.cause]
            fault = Fault(fault.cause, "; ".join([fault.sentence, *others]))
        elif not (active or fault):
            obstacle = failsafes.obstacle(homing=False)
            if obstacle and obstacle.cause is not Cause.HEARTBEAT_LOST:  # Nobody need be there yet.
                fault, warning = Fault(obstacle.cause, f"{reason}; {obstacle.sentence}"), True
        warning = warning or active
    warning = warning or (fault is not None and fault.cause is Cause.RESTARTED)
    reason, name = (fault.sentence, fault.cause.label) if fault else (reason, "")
    if pilot is None:
        return Status(state, reason, helm.name, warning=warning, fault=name)
    closest, own, aim = pilot.errors(vehicle)
    return Status(
        state,
        reason,
        helm.name,
        pilot.at.leg,
        pilot.at.progress,
        closest.cross_track,
        own.along_track,
        wrap(vehicle.heading - aim),
        own.point.east,
        own.point.north,
        pilot.track.speed if state == State.FOLLOWING else 0.0,
        helm.fallbacks,
        warning,
        name,
        bool(avoiding) or pilot.shifted > 0.5,
    )
