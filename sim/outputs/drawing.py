"""The look that all plots share."""

import base64
import io
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from numpy.typing import NDArray

from guidance.constants import DAY_S
from sim.orbits.epoch import Epoch

BLUE, ORANGE, GREEN, RED, GREY = "#0b62a4", "#d97a00", "#1c7c54", "#b3261e", "#6b7280"
MOST_POINTS = 1500
UNIX_JULIAN_DATE = 2440587.5
# For ticks of years, months, days, hours, minutes and seconds. Each tick of a day names its month.
_DATE_FORMATS: dict[str, Any] = {
    "formats": ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S.%f"],
    "zero_formats": ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"],
    "offset_formats": ["", "%Y", "%Y", "%Y", "%d %b %Y", "%d %b %Y %H:%M"],
}


def new_plot(title: str, x_label: str, y_label: str, size: tuple[float, float] = (5.6, 3.0)) -> tuple[Figure, Axes]:
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.subplots()
    dress(axes, title, x_label, y_label)
    return figure, axes


def dress(axes: Axes, title: str, x_label: str, y_label: str) -> None:
    axes.set_title(title, loc="left", fontsize=11, fontweight="bold")
    axes.set_xlabel(x_label, fontsize=9)
    axes.set_ylabel(y_label, fontsize=9)
    axes.tick_params(labelsize=8)
    axes.ticklabel_format(useOffset=False)
    axes.grid(color="#e5e7eb", linewidth=0.7)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def new_time_plot(title: str, y_label: str, size: tuple[float, float] = (5.6, 3.0)) -> tuple[Figure, Axes]:
    """Its x values are those of `dates_of`."""
    figure, axes = new_plot(title, "UTC", y_label, size)
    locator = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, **_DATE_FORMATS))  # type: ignore[no-untyped-call]
    axes.xaxis.get_offset_text().set_fontsize(8)
    return figure, axes


def dates_of(epoch: Epoch, after_s: Any) -> Any:
    """As matplotlib counts them. A leap second on the way is too short to see."""
    return sum(epoch.utc()) - UNIX_JULIAN_DATE + np.asarray(after_s) / DAY_S


def add_legend(figure: Figure, marker_scale: float = 1.0) -> None:
    """Under the plot, where it covers no data."""
    if count := len(figure.axes[0].get_legend_handles_labels()[0]):
        columns = count if count <= 4 else 3 if count <= 6 else 4
        figure.legend(loc="outside lower center", ncols=columns, fontsize=8, frameon=False, markerscale=marker_scale)


def thinned(count: int) -> NDArray[np.intp]:
    """Rows enough for a plot, the first and the last among them."""
    return np.unique(np.linspace(0, count - 1, min(count, MOST_POINTS)).round().astype(np.intp))


def literal(value: object) -> str:
    """Text that matplotlib will not take for mathematics."""
    return str(value)[:40].replace("$", r"\$")


def svg(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    with rc_context({"svg.hashsalt": "restation"}):  # with no date either, equal flights give equal files
        figure.savefig(buffer, format="svg", dpi=200, metadata={"Date": None, "Creator": None})
    return buffer.getvalue()


def data_url(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg(figure)).decode()
