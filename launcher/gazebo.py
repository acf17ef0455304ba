"""./wakeline setup gazebo: Debian 11's Gazebo, unpacked into a root that every checkout shares."""

import os
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path

from launcher.state import SetupError, Shared, fingerprint, remove, say

_PACKAGES = (
    *("gazebo", "libgazebo-dev", "g++", "pkg-config"),
    *("libgl1-mesa-dri", "fonts-dejavu-core", "dash", "coreutils"),
)
_TOOLS = {"mmdebstrap": "mmdebstrap debian-archive-keyring", "bwrap": "bubblewrap"}
# Debian 11 is past its support, and its update suites name files that mirrors no longer hold.
_MAIN_SUITE_ONLY = 'sed -i "/-security/d;/-updates/d" "$1/etc/apt/sources.list" || true'


def install(env: Mapping[str, str]) -> None:
    """Make the root that wakeline_gazebo.classic.installation looks for, if need be."""
    server = shutil.which("gzserver", path=env.get("PATH", ""))
    if server and (Path(server).resolve().parents[1] / "share/gazebo-11").is_dir():
        return
    cache, wanted = Shared(env, "gazebo"), fingerprint(_PACKAGES)
    if not (cache.folder / "root/usr/bin/gzserver").exists():
        cache.set_stamp("root", None)
    if cache.stamp("root") != wanted:
        _require_tools(env)
    cache.ensure("root", wanted, lambda: _unpack(cache, env))


def _require_tools(env: Mapping[str, str]) -> None:
    if sys.platform != "linux":
        raise SetupError(
            "Gazebo can be installed for you only on Linux; put Gazebo 11 on the PATH."
        )
    missing = [tool for tool in _TOOLS if not shutil.which(tool, path=env.get("PATH", ""))]
    if missing:
        raise SetupError(
            f"installing Gazebo needs {' and '.join(missing)}; "
            f"run 'sudo apt install {' '.join(_TOOLS[tool] for tool in missing)}' first."
        )


def _unpack(cache: Shared, env: Mapping[str, str]) -> None:
    """Only unpacking runs no package's scripts and mounts nothing, so it needs no privileges."""
    root, draft = cache.folder / "root", cache.folder / "draft"
    remove(draft)
    cache.require_space(3, "Gazebo")  # With the archives that it is unpacked from.
    say(f"installing Gazebo 11 in {cache.folder} (2 GB, a few minutes, once)")
    command = [
        *("mmdebstrap", "--variant=extract", f"--include={','.join(_PACKAGES)}"),
        f"--mode={'root' if os.geteuid() == 0 else 'chrootless'}",
        *('--aptopt=Acquire::Retries "3"', f"--setup-hook={_MAIN_SUITE_ONLY}"),
        *("bullseye", draft.name, *filter(None, [env.get("WAKELINE_DEBIAN_MIRROR")])),
    ]
    failure = (
        "Gazebo could not be installed; check the network, or set WAKELINE_DEBIAN_MIRROR to a "
        "mirror that holds Debian 11, and try again"
    )
    cache.run("root", command, env, failure)
    # What the packages' scripts would have written. Gazebo aborts if its user has no name.
    (draft / "etc/passwd").write_text(f"gazebo:x:{os.getuid()}:{os.getgid()}::/tmp/home:/bin/sh\n")
    (draft / "etc/hosts").write_text("127.0.0.1 localhost\n")
    if root.exists():
        root.rename(draft / "replaced")  # at once, so that half a root is never found
    draft.rename(root)
    remove(root / "replaced")
