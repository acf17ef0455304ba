"""A long log, made by repeating the rows of a short one."""

import json
import shutil
import subprocess
import sys


def tiled(short, folder, hours):
    """Times run on, and all else repeats. No row but the last says that the run is done."""
    shutil.copytree(short, folder)
    header, *rows = (short / "track.csv").read_text().splitlines(keepends=True)
    rests = [row.partition(",")[2] for row in rows]
    count = round(hours * 36_000)
    with (folder / "track.csv").open("w") as file:
        file.write(header)
        file.writelines(f"{n / 10:.3f},{rests[n % (len(rests) - 1)]}" for n in range(count))
        file.write(f"{count / 10:.3f},{rests[-1]}")
    if (short / "traffic.jsonl").exists():
        moments = [*map(json.loads, (short / "traffic.jsonl").read_text().splitlines())]
        with (folder / "traffic.jsonl").open("w") as file:
            for second in range(count // 10):
                file.write(json.dumps(moments[second % len(moments)] | {"t": second}) + "\n")
    return folder


def peak_megabytes(*arguments):
    """Of a `wakeline` command that succeeds, in a process of its own."""
    program = (
        "import sys; from wakeline_tools.cli import main; assert main(sys.argv[1:]) == 0; "
        "print(open('/proc/self/status').read())"
    )
    command = [sys.executable, "-c", program, *map(str, arguments)]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return int(said.partition("VmHWM:")[2].split()[0]) / 1024
