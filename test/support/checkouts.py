"""Copies of this checkout, and a shell like a new user's to run them in."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BASE_PYTHON = Path(sys.executable).resolve()
_LITTER = ("_cache", "__pycache__", ".egg-info", "node_modules")
_GENERATED = {".git", ".wakeline", "build", "dist", "install", "log", "runs"}


def copy_checkout(target):
    def generated(folder, names):
        litter = {name for name in names if name.endswith(_LITTER)}
        return litter | (_GENERATED if Path(folder) == ROOT else set())

    shutil.copytree(ROOT, target, symlinks=True, ignore=generated)
    return target


def plain_env(**extra):
    """The environment with no trace of ROS or Wakeline. pip's settings stay."""
    traces = ("AMENT_", "CMAKE_", "COLCON_", "LD_LIBRARY", "PYTHONPATH", "ROS_", "WAKELINE_")
    env = {name: value for name, value in os.environ.items() if not name.startswith(traces)}
    path = [entry for entry in env["PATH"].split(os.pathsep) if ".wakeline" not in entry]
    return {**env, "PATH": os.pathsep.join(path), **extra}


def run(*command, env=None, cwd=None, status=0):
    """Run a command and check its exit status."""
    env = plain_env() if env is None else env
    done = subprocess.run(command, env=env, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == status, f"{command}\n{done.stdout[-4000:]}\n{done.stderr[-4000:]}"
    return done
