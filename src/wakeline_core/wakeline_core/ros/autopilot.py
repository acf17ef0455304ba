"""The topics between the link to an autopilot and the other nodes, and their messages. Internal."""

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from std_msgs.msg import String

from wakeline_core.autopilot import Envelope, Order, Report
from wakeline_core.faults import Cause, Fault
from wakeline_core.ros.topics import Topic

REPORT = Topic("autopilot/report", DiagnosticStatus, latched=True)
ORDER = Topic("autopilot/order", KeyValue, latched=True)
PLAN = Topic("autopilot/plan", String, latched=True)
"""The autopilot's mission and fence, as a waypoint file; empty if it has no mission."""


def report_message(report: Report) -> DiagnosticStatus:
    message, values = DiagnosticStatus(hardware_id=report.term), report.envelope
    if report.fault:
        message.name, message.message = report.fault.cause.label, report.fault.sentence
    if values:
        message.values = [KeyValue(key=k, value=repr(v)) for k, v in values._asdict().items()]
    return message


def report_of(message: DiagnosticStatus) -> Report:
    cause = Cause.__members__.get(message.name.upper())
    values = {pair.key: float(pair.value) for pair in message.values}
    fault = Fault(cause, message.message) if cause else None
    return Report(message.hardware_id, fault, Envelope(**values) if values else None)


def order_message(order: Order) -> KeyValue:
    return KeyValue(key=order.term, value="steer" if order.thrust else "cut")


def order_of(message: KeyValue) -> Order:
    return Order(message.key, message.value == "steer")
