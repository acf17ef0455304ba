import pytest

from wakeline_bringup.graph import namespace_under


@pytest.mark.parametrize(
    ("pushed", "name", "namespace"),
    [
        ("", "", "medusa"),
        ("/", "otter", "otter"),
        ("/fleet", "", "/fleet"),
        ("/fleet", "otter", "/fleet/otter"),
        ("/fleet/otter", "otter", "/fleet/otter"),
        ("/big_otter", "otter", "/big_otter/otter"),
        ("/fleet", "/otter", "/otter"),
    ],
)
def test_a_launch_s_namespace_goes_under_the_one_that_is_pushed(pushed, name, namespace):
    assert namespace_under(pushed, name) == namespace
