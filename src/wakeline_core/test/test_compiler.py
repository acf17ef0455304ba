"""The cache of compiled functions."""

import fcntl
import shutil
from math import nan

import casadi as ca
import numpy as np
import pytest

from wakeline_core.symbolic import Buffered, function_of, quickest

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


@pytest.fixture(autouse=True)
def cache(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    return tmp_path / "wakeline" / "functions"


def made(factor=3.0):
    """Anew, as at a start."""

    def equations(x):
        turned = x[0].sin() * x[1] + x[0].cos() * factor
        return [ca.vertcat(ca.fmin(x[0], x[1]), ca.fmax(x[0], x[1]), turned, x[1].exp())]

    return function_of(equations, 2)


def is_compiled(function, wait=False):
    return quickest(function, wait) is not function


def test_the_first_start_does_not_wait_and_the_next_needs_no_compiler(cache, monkeypatch, tmp_path):
    monkeypatch.setenv("CC", f"flock {tmp_path / 'gate'} cc")
    with (tmp_path / "gate").open("w") as gate:
        fcntl.flock(gate, fcntl.LOCK_EX)  # The compiler hangs for as long as this is held.
        assert Buffered(made()).at([0.0, 0.0]) == [0.0, 0.0, 3.0, 1.0]
        assert not is_compiled(made())
    (log,) = cache.glob("*.log")
    with log.open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)  # Until it has ended.
    monkeypatch.setenv("CC", "no-such-compiler")
    assert is_compiled(made())
    assert not is_compiled(made(4.0))


def test_compiled_code_gives_the_interpreters_very_numbers():
    function = made()
    assert is_compiled(function, wait=True)
    points = [*np.random.default_rng(0).normal(0, 30, (500, 2)).tolist(), [nan, 1.0], [1.0, nan]]
    expected = [function(point).nonzeros() for point in points]
    np.testing.assert_array_equal([*map(Buffered(function).at, points)], expected)


def test_code_is_not_taken_from_a_folder_that_others_can_write_to(cache):
    assert is_compiled(made(), wait=True)
    cache.chmod(0o777)
    assert not is_compiled(made(), wait=True)


def test_with_a_broken_compiler_or_no_cache_it_is_interpreted(cache, monkeypatch, tmp_path):
    monkeypatch.setenv("CC", "false")
    assert not is_compiled(made(), wait=True)
    assert not [*cache.glob("*.so*")]
    monkeypatch.delenv("CC")
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    assert not is_compiled(made(), wait=True)
