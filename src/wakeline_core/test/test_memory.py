import time

import pytest

from wakeline_core.memory import Memory, Unreadable


def test_the_last_thing_kept_is_recalled_after_a_restart(tmp_path):
    before = Memory(str(tmp_path / "new"), "a", print)
    assert before.recall() == b""
    for count in range(50):
        before.keep(b"%d" % count)
    before.flush(60)
    assert Memory(str(tmp_path / "new"), "a", print).recall() == b"49"


def test_a_folder_that_cannot_be_written_is_told_once(tmp_path):
    (tmp_path / "file").touch()
    complaints = []
    memory = Memory(str(tmp_path / "file"), "a", complaints.append)
    for content in (b"1", b"2"):
        memory.keep(content)
        memory.flush(60)
    assert len(complaints) == 1
    assert memory.recall() == b""


def test_a_write_that_failed_is_tried_again(tmp_path):
    (tmp_path / "folder").touch()
    memory = Memory(str(tmp_path / "folder"), "a", print)
    memory.keep(b"latched")
    memory.flush(60)
    (tmp_path / "folder").unlink()
    deadline = time.monotonic() + 60
    while not memory.recall() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert memory.recall() == b"latched"


def refuse_writes(folder, name):
    """As a full disk does: what is there can be read, and no new content goes in."""
    (folder / f"{name}.part").mkdir()
    return (folder / f"{name}.part").rmdir


def kept(folder, content, *, vital=False, **how):
    memory = Memory(str(folder), "a", print, **how)
    memory.keep(content, vital=vital)
    memory.flush(60)
    return memory


def test_a_refused_write_leaves_what_was_stored(tmp_path):
    kept(tmp_path, b"latched", vital=True)
    refuse_writes(tmp_path, "a")
    assert kept(tmp_path, b"latched", vital=True).read() == b"latched"
    assert kept(tmp_path, b"cleared").read() == b"latched"


def test_a_full_disk_takes_what_fits_in_the_room_that_the_file_has(tmp_path):
    kept(tmp_path, b"has thrust")
    (tmp_path / "a.part").symlink_to("/dev/full")
    assert kept(tmp_path, b"stopped", vital=True).read() == b"stopped"


def test_a_refused_write_removes_what_is_worse_out_of_date_than_absent(tmp_path):
    kept(tmp_path, b"old mission")
    refuse_writes(tmp_path, "a")
    assert kept(tmp_path, b"new mission", perishable=True).read() is None


def test_a_restart_is_told_of_vital_content_that_was_refused_until_it_is_written(tmp_path):
    kept(tmp_path, b"cleared")
    allow_writes = refuse_writes(tmp_path, "a")
    memory = kept(tmp_path, b"latched", vital=True)
    with pytest.raises(Unreadable, match="the disk refused a write"):
        Memory(str(tmp_path), "a", print).read()
    allow_writes()
    memory.flush(60)
    assert Memory(str(tmp_path), "a", print).read() == b"latched"
    assert [file.name for file in tmp_path.iterdir()] == ["a"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "damaged"),
        (b"\0" * 40, "damaged"),
        (b'{"latched": tr', "damaged"),
        (b"[]", "damaged"),
        (b'{"format_version": "2"}', "damaged"),
        (b'{"format_version": 3}', "newer Wakeline"),
    ],
)
def test_what_cannot_be_read_is_not_taken_for_nothing(tmp_path, content, said):
    memory = Memory(str(tmp_path), "a", print)
    assert memory.record(2) is None
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(Unreadable, match=said):
        memory.record(2)
