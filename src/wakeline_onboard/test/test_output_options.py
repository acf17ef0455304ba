"""Naming the outputs' topics."""

import pytest

from wakeline_core.errors import InputError
from wakeline_onboard.options import OutputOptions


def test_topics_are_numbered_listed_or_left_out():
    options = OutputOptions("/motor/m{}", "/left/cmd, /right/cmd", "none")
    assert options.topics(2) == (["/motor/m0", "/motor/m1"], ["/left/cmd", "/right/cmd"], [])


def test_an_autopilot_gets_the_twist_alone():
    assert OutputOptions(autopilot=True).topics(2) == ([], [], ["cmd_vel"])


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"force_topics": "left"}, "must name 2 topics, not 1"),
        ({"force_topics": "motor/{}"}, "'motor/0' is no topic name"),
        ({"command_topics": "left,right,"}, "must name 2 topics, not 3"),
        ({"force_topics": "a,b", "command_topics": "b,c"}, "'b' would carry two things"),
        ({"twist_topic": "thrust"}, "'thrust' would carry two things"),
    ],
)
def test_names_that_cannot_work_are_refused(options, said):
    with pytest.raises(InputError, match=said):
        OutputOptions(**options).topics(2)
