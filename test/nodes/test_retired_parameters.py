"""A node refuses a retired parameter by name."""

import pytest

pytest.importorskip("wakeline_msgs.msg")

from rclpy.parameter import Parameter

from wakeline_core import retired
from wakeline_core.errors import InputError
from wakeline_core.ros.stage import Stage
from wakeline_paths.planning.planner import Planning


@pytest.mark.parametrize(
    ("key", "value"), [("mission.old_key", 3), ("mission.survey_course_deg", -1)]
)
def test_a_retired_parameter_is_refused_at_the_start_and_later(lab, monkeypatch, key, value):
    monkeypatch.setitem(retired.RETIRED, "mission.old_key", "it did nothing")
    given, context = [Parameter(key, value=value)], lab.node.context
    first = Stage("first", context=context, parameter_overrides=given)
    with pytest.raises(InputError, match="is retired"):
        first.configure({"mission": Planning})
    second = Stage("second", context=context)
    second.configure({"mission": Planning})
    answer = second.set_parameters_atomically(given)
    assert not answer.successful and "is retired" in answer.reason
    for node in first, second:
        node.destroy_node()
