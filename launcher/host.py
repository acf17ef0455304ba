"""What this computer offers: a Python, perhaps a ROS, a compiler."""

import os
import platform
import shutil
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from launcher.shell import entries
from launcher.state import SetupError

_WHEEL_PYTHONS = ("3.10", "3.11", "3.12", "3.13")


@dataclass(frozen=True)
class SourcedRos:
    distro: str
    prefix: Path

    def python(self, env: Mapping[str, str]) -> Path:
        """The interpreter that this ROS was built for, whichever one started the launcher."""
        for pattern in ("lib*/python3.*/*-packages/rclpy", "local/lib/python3.*/*-packages/rclpy"):
            for rclpy in self.prefix.glob(pattern):
                name = rclpy.parents[1].name
                search = os.pathsep.join([f"{self.prefix}/bin", "/usr/bin", *entries(env, "PATH")])
                if found := shutil.which(name, path=search):
                    return Path(found)
                raise SetupError(
                    f"the ROS in {self.prefix} needs {name}, which is not on PATH; "
                    "install it, or use a shell in which ROS is not sourced."
                )
        return base_python()


def sourced_ros(env: Mapping[str, str]) -> SourcedRos | None:
    for prefix in map(Path, entries(env, "AMENT_PREFIX_PATH")):
        if (prefix / "share/ament_index/resource_index/packages/rclpy").exists():
            return SourcedRos(env.get("ROS_DISTRO") or "ros", prefix)
    return None


def base_python() -> Path:
    """The running interpreter, outside any virtual environment."""
    return Path(sys.executable).resolve()


def require_posix() -> None:
    if os.name != "posix":
        raise SetupError(
            "this launcher needs Linux or macOS; on Windows use WSL 2, "
            "or 'pip install .' for the commands that need no ROS."
        )


def require_wheel_platform() -> None:
    """The ROS 2 wheels are built for few systems."""
    system, machine = platform.system(), platform.machine()
    libc, version = platform.libc_ver()
    if (system, machine) != ("Linux", "x86_64"):
        found = f"{system} {machine}"
    elif libc != "glibc" or tuple(map(int, version.split(".")[:2])) < (2, 28):
        found = f"glibc {version}" if libc == "glibc" else "a system without glibc"
    else:
        return
    raise SetupError(
        f"ROS 2 can be installed for you only on Linux x86_64 with glibc 2.28 or later, not on "
        f"{found}; install ROS 2 and source it first, or use './wakeline sim', which needs no ROS."
    )


def require_wheel_python(version: str) -> None:
    if version not in _WHEEL_PYTHONS:
        raise SetupError(
            f"the ROS 2 wheels need Python {_WHEEL_PYTHONS[0]} to {_WHEEL_PYTHONS[-1]}, not "
            f"{version}; install one of those and set WAKELINE_PYTHON to it."
        )


def require_compiler(env: Mapping[str, str]) -> None:
    tools = {
        "C++ compiler": env.get("CXX", "").split()[:1] or ["c++", "g++", "clang++"],
        "C compiler": env.get("CC", "").split()[:1] or ["cc", "gcc", "clang"],
        "'make'": ["make", "gmake", "ninja"],
    }
    for tool, names in tools.items():
        if not any(shutil.which(name, path=env.get("PATH", "")) for name in names):
            raise SetupError(
                f"no {tool} was found to build the ROS messages; install one ('sudo apt install "
                "build-essential'), or use './wakeline sim', which needs none."
            )


def require_cmake(env: Mapping[str, str]) -> None:
    if not shutil.which("cmake", path=env.get("PATH", "")):
        raise SetupError(
            "CMake was not found to build the ROS messages; install it ('sudo apt install cmake')."
        )


def require_headers(include: Path) -> None:
    if not (include / "Python.h").exists():
        raise SetupError(
            f"Python's headers, needed to build the ROS messages, are not in {include}; "
            f"install them ('sudo apt install {include.name}-dev')."
        )
