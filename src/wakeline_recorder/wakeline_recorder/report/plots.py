"""The look that all plots share. Matplotlib is imported on use, and pyplot never."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
else:
    Axes = Figure = Any

Paths = Iterable[Sequence[tuple[float, float]]]
Fence = Iterable[Mapping[str, Any]]

# Okabe and Ito's colours, which the colour-blind can tell apart, and then some more.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"),
    *("#7b3294", "#8c6d31", "#17becf", "#a6a600", "#e7298a", "#666666"),
)
INK, ALERT, PALE = "#17242e", "#b3261e", "#c3ced6"


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def literal(name: str) -> str:
    """Matplotlib would take $ for mathematics, and drop from a legend what begins with _."""
    return " " * name.startswith("_") + name.replace("$", r"\$")


def new_figure(
    height: float, rows: int = 1, columns: int = 1, share_y: Literal["none", "col"] = "none"
) -> tuple[Figure, list[Axes]]:
    """A figure as wide as the page. The plots of a column share their horizontal axis."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9.6, height), constrained_layout=True)
    plots = list(figure.subplots(rows, columns, sharex="col", sharey=share_y, squeeze=False).flat)
    for axes in plots:
        axes.set_prop_cycle(color=COLOURS)
        axes.grid(color="#e3e9ed")
        axes.set_axisbelow(True)
        for side in ("top", "right"):
            axes.spines[side].set_visible(False)
    return figure, plots


def legend(axes: Axes) -> None:
    """Beside the plot, where it hides nothing."""
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0), frameon=False, fontsize="small")


def new_chart(paths: Paths, fence: Fence = ()) -> tuple[Figure, Axes]:
    figure, (axes,) = new_figure(5.6)
    draw_chart(axes, paths, fence)
    return figure, axes


def draw_chart(axes: Axes, paths: Paths, fence: Fence = ()) -> None:
    """A chart, north up and to scale, with paths and the zones of a run's summary on it."""
    from matplotlib.patches import Circle, Polygon

    axes.set(xlabel="east (m)", ylabel="north (m)")
    axes.set_aspect("equal", adjustable="datalim")
    for number, path in enumerate(paths):
        label = "path" if number == 0 else None  # The legend names each kind once.
        axes.plot(*zip(*path, strict=True), color=PALE, linewidth=5, label=label)
    labelled = set()
    near = axes.dataLim.padded(max(*axes.dataLim.size, 30.0)) if axes.lines else None
    for zone in fence:
        points, label = zone["points"], "keep in" if zone["keep_in"] else "keep out"
        patch = Circle(points[0], zone["radius"]) if zone["radius"] else Polygon(points)
        patch.set(edgecolor=ALERT, facecolor=f"{ALERT}22", fill=not zone["keep_in"])
        patch.set(linestyle="--", label=None if label in labelled else label)
        labelled.add(label)
        corners = patch.get_extents().get_points()
        if near is None or all(near.contains(*corner) for corner in corners):
            axes.add_patch(patch)
        else:  # It is drawn, but does not widen the view: in a whole lake, a path would be a dot.
            axes.add_artist(patch)


def frame(axes: Axes, points: Any) -> None:
    """Fit a chart's view to these points, whatever else has been drawn on it."""
    axes.ignore_existing_data_limits = True
    axes.update_datalim(points)
    axes.autoscale_view()
