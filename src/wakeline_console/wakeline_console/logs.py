"""The logs that a page may list and fetch. No name from a request ever becomes a path."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from hashlib import sha256
from math import isfinite
from pathlib import Path
from typing import Any

from wakeline_core.errors import InputError
from wakeline_recorder.jobs import is_simulated, job_folders, job_id

# Not nodes.log: the console's token is in it, and a log gets passed on.
_OF_A_LOG = re.compile(
    r"summary\.json|(track|path)\.csv|(events|lines)\.jsonl|(vehicle|gaps)\.yaml|report\.html"
    r"|mission(-\d+)?(\.\w+)?"
)
_FACTS = ("mission", "state", "completed", "duration_s", "on_path_rms_m")


class Logs:
    def __init__(self, parents: Sequence[str]) -> None:
        """Each of `parents` is a log, or a folder of logs, or both."""
        self._parents = [Path(each).expanduser().resolve() for each in parents if each]

    def listing(self, current: str, most: int = 200) -> list[dict[str, Any]]:
        """The newest first. `current` is the folder that the recorder is writing, if any."""
        found = []
        for folder in self._folders(current):
            with suppress(OSError, ValueError, AttributeError):
                found.append((folder, _described(folder) | {"open": str(folder) == current}))
        found.sort(key=lambda each: -each[1]["began"])
        return [log | {"job": job_id(folder)} for folder, log in found[:most]]

    def folder(self, key: str, current: str) -> Path | None:
        return next((each for each in self._folders(current) if key_of(each) == key), None)

    def _folders(self, current: str) -> set[Path]:
        candidates = [Path(current)] if current else []
        for parent in self._parents:
            candidates += parent, *_inner_folders(parent)
        return {folder for folder in candidates if _is_log(folder)}


def files_of(folder: Path) -> dict[str, Path]:
    with os.scandir(folder) as entries:
        return {
            entry.name: Path(entry.path)
            for entry in sorted(entries, key=lambda entry: entry.name)
            if _OF_A_LOG.fullmatch(entry.name) and entry.is_file(follow_symlinks=False)
        }


def runs_of(folder: Path) -> list[Path]:
    """Of that log's job, whose report reads and writes in all of them."""
    runs = job_folders(folder)
    if linked := next((run for run in runs if not _is_log(run)), None):
        raise InputError(f"{linked.name} has a symbolic link in it; use `wakeline report`")
    return runs


def _inner_folders(parent: Path) -> Iterator[Path]:
    with suppress(OSError), os.scandir(parent) as entries:
        yield from (Path(each.path) for each in entries if each.is_dir(follow_symlinks=False))


def _is_log(folder: Path) -> bool:
    """One with a link among its files is none: its report would read and write elsewhere."""
    try:
        own = [file for file in folder.iterdir() if _OF_A_LOG.fullmatch(file.name)]
    except OSError:
        return False
    return folder / "summary.json" in own and not any(file.is_symlink() for file in own)


def key_of(folder: Path) -> str:
    return sha256(os.fsencode(folder)).hexdigest()[:16]


def _described(folder: Path) -> dict[str, Any]:
    files = files_of(folder)
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8-sig"))
    facts = {name: summary.get(name) for name in _FACTS}
    return {
        **{k: None if isinstance(v, float) and not isfinite(v) else v for k, v in facts.items()},
        "key": key_of(folder),
        "folder": folder.name,
        "began": min(file.stat().st_mtime for file in files.values()),
        "simulated": is_simulated(summary),
        "files": list(files),
    }
