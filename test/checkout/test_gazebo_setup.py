"""./wakeline setup gazebo, short of the download, which .ci/gazebo does for real."""

import shutil

import pytest

from checkouts import ROOT
from wakeline_gazebo.classic.installation import cache_folder

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(ROOT)
    from launcher import gazebo
    from launcher.state import SetupError, Shared


def test_the_root_is_put_where_it_is_looked_for(tmp_path, monkeypatch):
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    assert Shared({}, "gazebo").folder == cache_folder()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert Shared({"XDG_CACHE_HOME": str(tmp_path)}, "gazebo").folder == cache_folder()


def test_missing_tools_are_named_with_the_command_that_installs_them(tmp_path):
    with pytest.raises(SetupError, match=r"sudo apt install mmdebstrap .*bubblewrap|only on Linux"):
        gazebo.install({"PATH": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)})


@pytest.mark.skipif(
    not (shutil.which("mmdebstrap") and shutil.which("bwrap")) or bool(shutil.which("gzserver")),
    reason="needs mmdebstrap and bubblewrap, and no Gazebo on the PATH",
)
def test_a_failed_set_up_leaves_no_root_and_clears_what_an_interrupted_one_left(tmp_path):
    folder = tmp_path / "wakeline/gazebo"
    (folder / "draft/half").mkdir(parents=True)
    env = {
        "PATH": "/usr/sbin:/usr/bin:/sbin:/bin",
        "XDG_CACHE_HOME": str(tmp_path),
        "WAKELINE_DEBIAN_MIRROR": f"copy://{tmp_path}/no-mirror",
    }
    with pytest.raises(SetupError, match=r"WAKELINE_DEBIAN_MIRROR|GB free"):
        gazebo.install(env)
    assert not (folder / "draft/half").exists()
    assert not (folder / "root").exists()
    assert Shared(env, "gazebo").stamp("root") is None
