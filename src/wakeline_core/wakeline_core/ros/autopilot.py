"""The topics between the link to an autopilot and the other nodes, and their messages. Internal."""

import json

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from std_msgs.msg import String

from wakeline_core.autopilot import Area, Boundary, Envelope, Order, Report
from wakeline_core.faults import Cause, Fault
from wakeline_core.ros.topics import Topic

REPORT = Topic("autopilot/report", DiagnosticStatus, latched=True)
ORDER = Topic("autopilot/order", KeyValue, latched=True)
PLAN = Topic("autopilot/plan", String, latched=True)
"""The autopilot's mission and fence, as a waypoint file; empty if it has no mission."""


def report_message(report: Report) -> DiagnosticStatus:
    message = DiagnosticStatus(hardware_id=report.term)
    if report.fault:
        message.name, message.message = report.fault.cause.label, report.fault.sentence
    values = {"envelope": report.envelope, "boundary": report.boundary, "lag": report.extra_lag}
    message.values = [KeyValue(key=key, value=json.dumps(value)) for key, value in values.items()]
    return message


def report_of(message: DiagnosticStatus) -> Report:
    cause = Cause.__members__.get(message.name.upper())
    values = {pair.key: json.loads(pair.value) for pair in message.values}
    fault = Fault(cause, message.message) if cause else None
    limits, (areas, margin) = values.get("envelope"), values.get("boundary", Boundary())
    areas = tuple(Area(keep, tuple(map(tuple, places)), radius) for keep, places, radius in areas)
    envelope, boundary = limits and Envelope(*limits), Boundary(areas, margin)
    return Report(message.hardware_id, fault, envelope, boundary, values.get("lag", 0.0))


def order_message(order: Order) -> KeyValue:
    return KeyValue(key=order.term, value="steer" if order.thrust else "cut")


def order_of(message: KeyValue) -> Order:
    return Order(message.key, message.value == "steer")
