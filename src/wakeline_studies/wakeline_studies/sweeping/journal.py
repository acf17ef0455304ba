"""A sweep's folder. Each outcome is written as it arrives, so that a sweep can be resumed."""

import csv
import fcntl
import json
from pathlib import Path
from typing import Any

from wakeline_core.errors import InputError
from wakeline_studies.sweeping.study import Outcome, Study

SWEEP_FORMAT = 1


class Journal:
    """journal.jsonl: a line that describes the sweep, then one for each run that has ended."""

    def __init__(self, folder: Path, study: Study) -> None:
        self.folder, self._study = folder, study
        self.outcomes: dict[int, Outcome] = {}
        file = folder / "journal.jsonl"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            taken = [name for name in ("results.csv", "report.html") if (folder / name).exists()]
            if taken and not file.exists():
                raise InputError(f"{folder} already holds {taken[0]}; choose another --out")
            self._file = file.open("a+b", buffering=0)
        except OSError as error:
            raise self._unwritable(error) from None
        try:
            self._resume()
        except InputError:
            self.close()
            raise

    def close(self) -> None:
        self._file.close()

    def add(self, run: int, outcome: Outcome) -> None:
        self._append({"run": run, **outcome._asdict()})
        self.outcomes[run] = outcome

    def write_table(self) -> Path:
        """results.csv, in the order of the runs, whatever order they ended in."""
        file, study = self.folder / "results.csv", self._study
        try:
            with file.open("w", encoding="utf-8", newline="") as stream:
                table = csv.writer(stream, lineterminator="\n")
                table.writerow(["run", *study.varied(0), *Outcome._fields])
                for run, outcome in sorted(self.outcomes.items()):
                    table.writerow([run, *study.varied(run).values(), *outcome])
        except OSError as error:
            raise self._unwritable(error) from None
        return file

    def _resume(self) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{self.folder}: another sweep is writing there; wait for it"
            ) from None
        self._file.seek(0)
        # A kill or a power cut can leave half a line, or a run of zeros.
        whole = b"".join(self._file.read().partition(b"\0")[0].rpartition(b"\n")[:2])
        if whole:
            self._read(whole.splitlines())
        self._file.truncate(len(whole))
        if not whole:
            self._append(self._about())

    def _read(self, lines: list[bytes]) -> None:
        try:
            about, *rows = map(json.loads, lines)
            if about["format_version"] > SWEEP_FORMAT:
                raise InputError(f"{self.folder}: this sweep needs a newer Wakeline")
            if about["fingerprint"] != self._study.fingerprint:
                raise InputError(
                    f"{self.folder} holds a sweep with other options, files or code; "
                    "remove it, or choose another --out"
                )
            for row in rows:
                if (run := row.pop("run")) < len(self._study):
                    self.outcomes[run] = Outcome(**row)
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(
                f"{self._file.name}: not as Wakeline wrote it; remove the folder to start again"
            ) from None

    def _about(self) -> dict[str, Any]:
        study = self._study
        names = ("fingerprint", "settings", "grid", "ranges", "current", "after", "switches")
        files = {"mission": study.mission.name, "vehicle": study.vehicle.name}
        return {"format_version": SWEEP_FORMAT, **files, **{n: getattr(study, n) for n in names}}

    def _append(self, row: dict[str, Any]) -> None:
        try:
            self._file.write(json.dumps(row).encode() + b"\n")
        except OSError as error:
            raise self._unwritable(error) from None

    def _unwritable(self, error: OSError) -> InputError:
        return InputError(f"{self.folder}: cannot write there ({error.strerror}); check the disk")
