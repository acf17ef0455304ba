"""Reading a vehicle's topics from Python."""

import pytest

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")

from std_msgs.msg import String

from real_nodes import wait_for
from wakeline_core.ros import topics


def test_every_call_gives_the_newest_message(lab):
    """Within one process, a message has arrived by the time that it has been published."""
    remote, publisher = lab.remote(), lab.publisher(topics.FIX_QUALITY)

    def after(text):
        publisher.publish(String(data=text))
        return remote.latest(topics.FIX_QUALITY)

    wait_for(lambda: after("first"))
    assert [after(text).data for text in "abcdef"] == [*"abcdef"]
