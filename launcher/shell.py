"""Environment variables: what the user's shell already holds, and what Wakeline adds."""

import os
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from launcher.state import STATE_FOLDER

LOOPBACK_ONLY = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_LOCALHOST_ONLY": "1"}


@dataclass
class Settings:
    """Folders to put first in search paths, and plain values."""

    paths: dict[str, list[str]] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)

    def prepend(self, name: str, *folders: str | Path) -> None:
        self.paths[name] = [*map(str, folders), *self.paths.get(name, [])]

    def over(self, env: Mapping[str, str]) -> dict[str, str]:
        """A copy of `env` with these settings applied."""
        merged = {**env, **self.values}
        for name, folders in self.paths.items():
            merged[name] = os.pathsep.join(dict.fromkeys([*folders, *entries(env, name)]))
        return merged

    def script(self, env: Mapping[str, str]) -> str:
        """The shell commands that apply these settings."""
        merged = self.over(env)
        names = sorted({*self.paths, *self.values})
        return "".join(f"export {name}={shlex.quote(merged[name])}\n" for name in names)


def entries(env: Mapping[str, str], name: str) -> list[str]:
    return [entry for entry in env.get(name, "").split(os.pathsep) if entry]


def without_wakeline(env: Mapping[str, str]) -> dict[str, str]:
    """`env` less the folders that any checkout's `./wakeline env` put on its search paths."""
    cleaned = dict(env)
    for name, value in env.items():
        if name.endswith("PATH") and STATE_FOLDER in value:
            kept = [entry for entry in entries(env, name) if STATE_FOLDER not in Path(entry).parts]
            cleaned[name] = os.pathsep.join(kept)
            if not kept:
                del cleaned[name]
    return cleaned


def loopback_only(distro: str) -> dict[str, str]:
    """The setting that keeps this ROS distribution's discovery on this computer."""
    name = "ROS_LOCALHOST_ONLY" if distro == "humble" else "ROS_AUTOMATIC_DISCOVERY_RANGE"
    return {name: LOOPBACK_ONLY[name]}
