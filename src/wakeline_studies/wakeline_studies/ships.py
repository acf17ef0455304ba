"""Ships that a study has made up, as the file that `sim.traffic` reads."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from wakeline_sim.traffic.table import Ship


@contextmanager
def table_of(ships: Iterable[Sequence[float]]) -> Iterator[str]:
    """Each has the numbers of a `Ship`, and may leave out its size."""
    rows = [Ship._fields[:6], *ships]
    with TemporaryDirectory(prefix="wakeline-") as folder:
        file = Path(folder, "ships.csv")
        file.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
        yield str(file)
