import time

from wakeline_core.memory import Memory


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
