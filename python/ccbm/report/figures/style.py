"""The one look of every figure, and the way from a figure to a file.

Draw inside `canvas`, pass users' text through `label`, and get bytes from `render`.
"""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation
from rich.text import Text

from ccbm.files import PathLike, replacing, write_atomically
from ccbm.report.charts.chart import GRID, INK, MUTED
from ccbm.text.words import printable

SIZE = (7.5, 4.2)  # inches
LETTER = 0.062  # inches of an average letter in small type

_DPI = 150
_FALLBACK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Yu Gothic",
    "PingFang SC",
    "Hiragino Sans",
    "WenQuanYi Zen Hei",
    "Arial Unicode MS",
    "Nirmala UI",
    "Noto Sans Devanagari",
    "Noto Sans Thai",
)
_NO_DATE: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextmanager
def canvas(ax: Axes | None, size: tuple[float, float] = SIZE) -> Iterator[Axes]:
    """The axes to draw on, in ccbm's style: `ax`, or for None those of a new pyplot figure."""
    with matplotlib.rc_context(_settings()):
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(figsize=size, layout="constrained").add_subplot()
        ax.spines[["top", "right"]].set_visible(False)
        ax.spines[["left", "bottom"]].set_color(MUTED)
        ax.tick_params(colors=MUTED, labelcolor=INK, labelsize=9, length=3, grid_color=GRID)
        ax.set_axisbelow(True)
        yield ax
        for text in ax.get_yticklabels():  # a caller's axes were made with the caller's fonts
            text.set_fontfamily(_families())


def render(draw: Callable[[Figure], object], format: str, size: tuple[float, float] = SIZE) -> bytes:
    """What `draw` puts on a new figure, as "png", "svg" or "pdf". Pyplot and displays play no part."""
    with matplotlib.rc_context(_settings()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure, stream = Figure(figsize=size, layout="constrained"), io.BytesIO()
        draw(figure)
        figure.savefig(stream, format=format, dpi=_DPI, metadata=_NO_DATE.get(format))
    return stream.getvalue()


def write(
    path: PathLike, draw: Callable[[Figure], object], size: tuple[float, float], force: bool = False
) -> None:
    """Write what `draw` puts on a new figure, in the format of the suffix."""
    with replacing(force):
        write_atomically(path, render(draw, Path(path).suffix.lower()[1:], size))


def label(text: str, most: int = 40) -> str:
    """A user's text on one line of at most `most` columns, never read as mathematics."""
    line = Text(" ".join(printable(text[: 8 * most]).split()))
    line.truncate(most, overflow="ellipsis")
    return line.plain.replace("$", r"\$")


def title(ax: Axes, text: str) -> None:
    """A title that says what the figure shows."""
    ax.set_title(text, loc="left", fontsize=11, fontweight="bold", color=INK, pad=10, family="DejaVu Sans")


def name_rows(ax: Axes, heights: Sequence[float], names: list[str]) -> None:
    """Names in place of the upright axis, and upright lines to read the rows by."""
    ax.set_yticks(heights, names, fontsize=8)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.grid(axis="x")


def inches(ax: Axes) -> tuple[float, float]:
    """The room that the axes have, their labels included."""
    figure, spec = ax.figure, ax.get_subplotspec()
    width, height = (float(side / figure.dpi) for side in (figure if spec else ax).bbox.size)
    if spec is None:
        return width, height
    grid = spec.get_gridspec()
    widths, heights = np.asarray(grid.get_width_ratios()), np.asarray(grid.get_height_ratios())
    return width * widths[spec.colspan].sum() / widths.sum(), height * heights[
        spec.rowspan
    ].sum() / heights.sum()


def say(ax: Axes | None, text: str, heading: str = "") -> Axes:
    """A sentence in place of a figure that has nothing to show."""
    with canvas(ax) as ax:
        title(ax, heading)
        ax.set_axis_off()
        ax.text(0.5, 0.5, text, ha="center", va="center", color=MUTED, transform=ax.transAxes)
    return ax


def legend(ax: Axes, handles: list[Any]) -> None:
    """A legend below the axes, where it covers nothing."""
    widest = max(len(handle.get_label()) for handle in handles)
    drop = ScaledTranslation(0, -0.58, ax.figure.dpi_scale_trans)
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + drop,
        ncols=max(int((inches(ax)[0] - 1) / (0.45 + LETTER * widest)), 1),
        borderaxespad=0,
        columnspacing=1.3,
        handlelength=1.6,
    )


@cache
def _families() -> list[str]:
    """Only fonts that are installed: matplotlib logs a line for each use of one that is not."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed), "sans-serif"]


def _settings() -> dict[Any, Any]:
    return {
        "font.family": _families(),
        "font.size": 9,
        "text.color": INK,
        "text.usetex": False,
        "text.parse_math": True,
        "axes.labelcolor": MUTED,
        "axes.labelsize": 9,
        "axes.facecolor": "white",
        "figure.facecolor": "white",
        "figure.constrained_layout.h_pad": 0.1,
        "figure.constrained_layout.w_pad": 0.1,
        "legend.frameon": False,
        "legend.fontsize": 8.5,
        "hatch.linewidth": 0.6,
        "svg.fonttype": "none",
        "svg.hashsalt": "ccbm",
    }
