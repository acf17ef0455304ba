"""In CI, a test that cannot run fails."""

import shutil
import sys

import pytest

from checkouts import ROOT, plain_env, run


@pytest.mark.parametrize(
    ("test", "status"),
    [
        ("def test_a(): pytest.skip('needs Chromium')", 1),
        ("@pytest.mark.skip('needs Chromium')\ndef test_a(): ...", 1),
        ("pytest.importorskip('absent')", 2),
        ("def test_a(): pytest.skip('needs ../shared/logs')", 0),
    ],
    ids=["in a test", "by a mark", "of a module", "excused"],
)
def test_a_skip_fails_unless_ci_cannot_install_what_is_lacking(tmp_path, test, status):
    shutil.copy(ROOT / "conftest.py", tmp_path)
    (tmp_path / "test_a.py").write_text(f"import pytest\n{test}\n")
    env = plain_env(WAKELINE_NO_SKIPS="1", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1", PYTEST_ADDOPTS="")
    done = run(sys.executable, "-m", "pytest", env=env, cwd=tmp_path, status=status)
    assert ("WAKELINE_NO_SKIPS is set" in done.stdout) == bool(status)
