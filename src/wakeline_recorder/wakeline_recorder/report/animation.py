"""A run as a moving picture: the vehicle, its reference point and the path, far and near."""

from collections.abc import Iterator
from io import BytesIO
from math import ceil
from typing import Any

import numpy as np

from wakeline_core.errors import InputError
from wakeline_core.geometry import from_compass
from wakeline_recorder.report.plots import (
    INK,
    PALE,
    Axes,
    colour,
    draw_chart,
    frame,
    legend,
    literal,
    new_figure,
)
from wakeline_recorder.report.run_report import path_and_track
from wakeline_recorder.run_log import Run
from wakeline_recorder.track import Columns

_FRAMES, _FRAME_TIME = 240, 80
"""At most so many, of so many milliseconds, however long the run."""
_HULL = np.array([1, 0.3 + 0.45j, -1 + 0.45j, -1 - 0.45j, 0.3 - 0.45j])
"""Ahead + port j, in half-lengths."""
_REFERENCE = "reference_east", "reference_north"


def animation(run: Run) -> bytes:
    """A GIF that repeats."""
    first, *others = _frames(run)
    gif = BytesIO()
    first.save(gif, "GIF", save_all=True, append_images=others, duration=_FRAME_TIME, loop=0)
    return gif.getvalue()


def _frames(run: Run) -> Iterator[Any]:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    track = run.track
    if not (known := np.flatnonzero(np.isfinite(track["east"] + track["heading_deg"]))).size:
        raise InputError("--animate: the log has no position of the vehicle, so nothing can move")
    figure, (whole, near) = new_figure(4.4, columns=2)
    figure.set_dpi(100)
    grid: Any = whole.get_gridspec()
    grid.set_width_ratios([3, 2])
    for axes in whole, near:
        draw_chart(axes, run.paths, run.summary.get("fence", ()))
    frame(whole, path_and_track(run))
    scenes, reach = [_Scene(whole, track, 0.025), _Scene(near, track, 0.045)], _reach(track)
    near.set_aspect("equal", adjustable="box")
    near.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="", ylabel="")
    for spine in near.spines.values():
        spine.set(visible=True, color=PALE)
    near.tick_params(length=0, labelbottom=False, labelleft=False)
    near.set_title(f"{2 * reach:g} m across", size="medium")
    clock = whole.set_title("0 s", loc="left", size="medium")
    legend(whole)

    # Only what moves is drawn again, on a copy of the rest.
    moving = [*scenes[0].artists, clock, near]
    canvas: Any = FigureCanvasAgg(figure)
    for artist in moving:
        artist.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)

    def drawn(row: int) -> Any:
        east, north = track["east"][row], track["north"][row]
        near.set(xlim=(east - reach, east + reach), ylim=(north - reach, north + reach))
        clock.set_text(
            literal(f"{track['t'][row]:.0f} s, {track['method'][row]}, {track['state'][row]}")
        )
        for scene in scenes:
            scene.show(row)
        canvas.restore_region(background)
        for artist in moving:
            figure.draw_artist(artist)
        return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

    rows = np.unique(known[np.linspace(0, known.size - 1, _FRAMES).round().astype(int)])
    palette = drawn(rows[rows.size // 2]).quantize()
    for row in rows:
        yield drawn(row).quantize(palette=palette, dither=Image.NONE)


def _reach(track: Columns) -> float:
    """Metres to each side in the close-up, which hold the reference point most of the time."""
    east, north = (track.get(name, track["t"][:1] * np.nan) for name in _REFERENCE)
    gaps = np.hypot(track["east"] - east, track["north"] - north)
    usual = np.median(gaps[np.isfinite(gaps)]) if np.isfinite(gaps).any() else 0.0
    return 5.0 * max(ceil(usual / 2.5), 1)


class _Scene:
    """What moves on one chart. The hull's half-length is `size` of the chart's width."""

    def __init__(self, axes: Axes, track: Columns, size: float) -> None:
        self._axes, self._track, self._size = axes, track, size
        (self._trail,) = axes.plot([], [], color=colour(0), linewidth=1.2, label="track")
        (self._hull,) = axes.fill([np.nan], [np.nan], fc="white", ec=INK, zorder=3, label="vehicle")
        label = "reference point" if _REFERENCE[0] in track else None
        (self._point,) = axes.plot([], [], "*", color=colour(1), ms=9, zorder=4, label=label)
        self.artists = self._trail, self._hull, self._point

    def show(self, row: int) -> None:
        track, width = self._track, np.ptp(self._axes.get_xlim())
        self._trail.set_data(track["east"][: row + 1], track["north"][: row + 1])
        turn = np.exp(1j * from_compass(track["heading_deg"][row]))
        hull = complex(track["east"][row], track["north"][row]) + self._size * width * turn * _HULL
        self._hull.set_xy(np.column_stack((hull.real, hull.imag)))
        if _REFERENCE[0] in track:
            self._point.set_data(*([track[name][row]] for name in _REFERENCE))
