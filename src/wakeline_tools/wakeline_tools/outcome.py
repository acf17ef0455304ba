"""How a run ended, in a few lines and an exit status."""

from pathlib import Path

from wakeline_core.terminal import plain
from wakeline_recorder.report.job_report import Job
from wakeline_recorder.report.survey_report import headlines
from wakeline_recorder.run_log import RERUN
from wakeline_recorder.traffic_log import passages


def print_job(job: Job, where: Path) -> int:
    """Say how a job's last run ended, and return the exit status that goes with that."""
    summary, traffic = job.whole.summary, job.whole.traffic
    name, seconds = plain(summary.get("mission", "the run")), summary["duration_s"]
    if summary["completed"]:
        print(f"{name}: completed in {seconds:.1f} s")
    else:
        print(f"{name}: not completed, at {summary['progress_m']:.1f} m after {seconds:.1f} s")
        print(f"  reason       {plain(summary['reason'])}")
    if len(job.runs) > 1:
        print(f"  runs         {', '.join(plain(run.folder.resolve().name) for run in job.runs)}")
    if job.coverage:
        for caption, share in headlines(job.coverage).items():
            print(f"  {caption.lower():12} {share}")
    if met := passages(traffic):
        nearest = met[0].contact
        print(f"  traffic      {nearest.distance:.1f} m from {plain(nearest.name)} at the closest")
    if summary["on_path_rms_m"] is not None:
        rms, most = summary["on_path_rms_m"], summary["on_path_max_m"]
        avoided = any(moment.picture.way for moment in traffic)
        span = "including the ways round traffic" if avoided else "on the path"
        print(f"  cross-track  {rms:.3f} m RMS, {most:.3f} m at most, {span}")
        if (slow := summary["on_path_slow_rms_m"]) != rms:
            print(f"  slow motion  {slow:.3f} m RMS, without the to and fro of waves")
            if (activity := summary["activity_per_s"]) is not None:
                print(f"  activity     {activity:.2f} of full command a second, RMS")
    elif summary["cross_track_rms_m"] is not None:
        print(f"  cross-track  {summary['cross_track_rms_m']:.3f} m RMS, on the way to the path")
    if summary["mean_thrust_n"] is not None:
        print(f"  thrust       {summary['mean_thrust_n']:.1f} N a thruster, on average")
    print(f"  method       {', '.join(summary.get('methods') or [summary.get('method', '')])}")
    if summary.get("fallbacks"):
        print(f"  fallbacks    {summary['fallbacks']} steps in which line of sight steered")
    if where.suffix == ".html" and (rerun := where.with_name(RERUN)).exists():
        print(f"  gaps         {rerun} runs what the survey missed")
    print(f"  {'report' if where.suffix == '.html' else 'log':12} {where}")
    return 0 if summary["completed"] else 1
