"""A job's one report, and its one list of what is left."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from wakeline_core.files import writing
from wakeline_core.signals import State
from wakeline_paths.formats.mission_writer import mission_yaml
from wakeline_recorder.jobs import job_folders, job_id
from wakeline_recorder.joined import end_to_end, frame_of, read_runs
from wakeline_recorder.report.animation import animation
from wakeline_recorder.report.run_report import write_page_of
from wakeline_recorder.run_log import ANIMATION, CUT_SHORT, REPORT, RERUN, Run
from wakeline_recorder.survey.coverage import Coverage, coverage_of
from wakeline_recorder.survey.rerun import rerun_of


class Left(NamedTuple):
    name: str
    runs: int
    covered: float
    """The share of the area that was asked for or, where there is none, of the lines."""
    metres: float
    lines: list[int]
    mission: str
    """Wakeline YAML that runs those metres of those lines; empty if nothing is left."""


class Job:
    """Runs, oldest first and in one frame, and what they add up to."""

    def __init__(self, runs: Sequence[Run], tolerance: float | None = None, fix: str = "") -> None:
        self.runs, self.whole = runs, end_to_end(runs)
        self.coverage = coverage_of(runs, tolerance, fix)
        self.left = self._left(self.coverage) if self.coverage else None

    @classmethod
    def of(cls, folder: Path) -> "Job":
        return cls(read_runs(job_folders(folder)))

    def write(self, folder: Path, export: bool = False, animate: bool = False) -> Path:
        """The report and, for a survey with gaps, the mission that reruns them."""
        with writing(file := folder / RERUN):
            if self.left and self.left.mission:
                file.write_text(self.left.mission, encoding="utf-8")
            elif self.left:
                file.unlink(missing_ok=True)
        if gif := animation(self.whole) if animate else b"":
            with writing(file := folder / ANIMATION):
                file.write_bytes(gif)
        return write_page_of(self.whole, self.runs, self.coverage, folder / REPORT, export, gif)

    def replace_older(self, report: Path) -> None:
        """What the job's other folders were given earlier would now mislead."""
        for folder in {run.folder.resolve() for run in self.runs} - {report.parent.resolve()}:
            for name in (name for name in (REPORT, RERUN) if (folder / name).exists()):
                with writing(folder / name):
                    (folder / name).unlink()
                    if (new := report.with_name(name)).exists():
                        (folder / name).write_bytes(new.read_bytes())

    def _left(self, coverage: Coverage) -> Left:
        lines, text = [each.line.number for each in coverage.lines if each.gaps], ""
        if lines:
            ids = (each for run in self.runs for each in job_id(run.folder).split())
            frame, job = frame_of(self.whole), " ".join(dict.fromkeys(ids))
            text = mission_yaml(rerun_of(coverage, frame and (frame.lat, frame.lon), job))
        figures = coverage.covered, coverage.missed, [*dict.fromkeys(lines)]
        return Left(coverage.plan.name, len(self.runs), *figures, text)


def folders_of(given: Sequence[Path]) -> list[Path]:
    """All the runs of those folders' jobs, each once."""
    found = (folder for each in given for folder in job_folders(each))
    return [*{folder.resolve(): folder for folder in found}.values()]


def what_is_left(folder: Path) -> Left | None:
    """Of that folder's job; None if it has no numbered lines."""
    return Job.of(folder).left


def report_job(folders: Sequence[Path], is_open: bool = False) -> Path:
    """Into the last folder. `is_open` says that the recorder is still writing the last run."""
    runs = read_runs(folders_of(folders))
    last = next((event for event in reversed(runs[-1].events) if "state" in event), None)
    if is_open and last and runs[-1].summary["reason"] == CUT_SHORT:
        under_way = last["state"] in State.UNDER_WAY
        runs[-1].summary["reason"] = "it is still under way" if under_way else last["reason"]
    job = Job(runs)
    job.replace_older(report := job.write(folders[-1]))
    return report
