"""A bag leaves room on the disk for the black box."""

import shutil

import pytest

from wakeline_onboard import bag

pytest.importorskip("rosbags")


def test_a_bag_stops_before_the_disk_is_full_and_can_still_be_read(tmp_path, monkeypatch):
    from rosbags.rosbag2 import Reader

    monkeypatch.setattr(bag, "RESERVE", 0)
    first, second = bag.Bag(str(tmp_path)), bag.Bag(str(tmp_path))
    assert first.folder != second.folder
    second.close()
    first.check_room()
    monkeypatch.setattr(bag, "RESERVE", shutil.disk_usage(tmp_path).total + 1)
    with pytest.raises(OSError, match="are free in"):
        first.check_room()
    first.abandon()
    with Reader(first.folder) as reader:
        assert reader.message_count == 0
