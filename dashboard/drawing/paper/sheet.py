"""The printed sheet: its size, type, title, colour bars and credit."""

import io
import math
import textwrap
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import matplotlib
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from compute.errors import InputError
from compute.formats.writing import atomically
from dashboard.drawing.shading import Shading, colour_table

MILLIMETRES = {"single": 84, "medium": 129, "double": 174}
_STYLE: Any = {
    "font.size": 7,
    "axes.titlesize": 7.5,
    "axes.linewidth": 0.6,
    "legend.fontsize": 6.5,
    "legend.frameon": False,
    "lines.linewidth": 0.9,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "text.parse_math": False,  # A dollar sign in a name is a dollar sign.
    "pdf.fonttype": 42,  # Text stays text, as journals ask.
    "svg.fonttype": "none",
}
_LOCK = threading.Lock()  # Matplotlib's style is global.
_INCH = 25.4  # mm
_Scene = TypeVar("_Scene")


class _PrintedFigure(Figure):
    """It keeps its style when it is saved, and shows itself in a notebook."""

    def savefig(self, fname: Any, **options: Any) -> None:
        with _LOCK, matplotlib.rc_context(_STYLE):
            super().savefig(fname, **{"dpi": 400, **options})

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=130)
        return picture.getvalue()


class Sheet:
    """A page of fixed width that grows downward. Lengths are in mm from the top left."""

    def __init__(self, width: float) -> None:
        self.figure = _PrintedFigure()
        self.width = width
        self.used = 1.5
        self._boxes: list[tuple[Axes, tuple[float, float, float, float]]] = []

    def axes(self, left: float, width: float, height: float, top: float | None = None) -> Axes:
        """Axes at ``top``, or else below all that is there."""
        axes = self.figure.add_axes((0, 0, 1, 1))
        top = self.used if top is None else top
        self._boxes.append((axes, (left, top, width, height)))
        self.used = max(self.used, top + height)
        return axes

    def skip(self, height: float) -> None:
        self.used += height

    def paragraph(self, text: str, size: float = 5.5, **style: Any) -> None:
        letter = size * (0.235 if style.get("weight") else 0.205)  # mm, a little over the font's mean
        lines = textwrap.wrap(text, int((self.width - 4) / letter))
        if lines:
            axes = self.axes(2, self.width - 4, len(lines) * size * 0.44 + 0.8)
            axes.set_axis_off()
            axes.text(0, 1, "\n".join(lines), va="top", size=size, **style)

    def title(self, text: str) -> None:
        self.paragraph(text, 8, weight="bold")

    def credit(self, text: str) -> None:
        self.paragraph(text, color="0.3")

    def colour_bar(self, shading: Shading, left: float, width: float, top: float | None = None) -> None:
        bar = self.figure.colorbar(
            ScalarMappable(**colours(shading)),
            cax=self.axes(left, width, 2.4, top),
            orientation="horizontal",
            extend="neither" if shading.flags else "both",
            extendfrac=0.03,
        )
        bar.set_label(shading.label, labelpad=2)
        if shading.flags:
            bar.set_ticks([code for code, _ in shading.flags], labels=[name for _, name in shading.flags])
        else:
            bar.locator = matplotlib.ticker.MaxNLocator(int(width / 9), steps=[1, 2, 5, 10])
        if top is None:
            self.skip(8.5)

    def legend(self, sources: Sequence[Axes]) -> None:
        """Everything that has a label in these axes, in as many columns as fit."""
        entries: dict[str, Any] = {}
        for axes in sources:
            handles, labels = axes.get_legend_handles_labels()
            entries |= {
                label: handle for label, handle in zip(labels, handles, strict=True) if label not in entries
            }
        if not entries:
            return
        labels = [textwrap.shorten(label, int(self.width / 1.4) - 12, placeholder="…") for label in entries]
        widths = sorted((10 + 1.35 * len(label) for label in labels), reverse=True)
        columns = max(
            count for count in range(1, len(labels) + 1) if count == 1 or sum(widths[:count]) < self.width - 4
        )
        axes = self.axes(2, self.width - 4, 3.5 * math.ceil(len(labels) / columns) + 1)
        axes.set_axis_off()
        axes.legend(
            [*entries.values()],
            labels,
            loc="upper center",
            ncols=columns,
            borderaxespad=0,
            borderpad=0,
            columnspacing=1.2,
        )

    def finish(self) -> Figure:
        height = self.used + 1
        self.figure.set_size_inches(self.width / _INCH, height / _INCH)
        for axes, (left, top, across, down) in self._boxes:
            axes.set_position(
                (left / self.width, 1 - (top + down) / height, across / self.width, down / height)
            )
        return self.figure


def colours(shading: Shading) -> dict[str, Any]:
    return {
        "cmap": ListedColormap(colour_table(shading.colours)),
        "norm": Normalize(shading.low, shading.high),
    }


def drawn(draw: Callable[[Sheet, _Scene], None], scene: _Scene, width: str) -> Figure:
    if width not in MILLIMETRES:
        raise InputError(f"'{width}' is no width of a figure: choose one of {', '.join(MILLIMETRES)}.")
    with _LOCK, matplotlib.rc_context(_STYLE):
        sheet = Sheet(MILLIMETRES[width])
        draw(sheet, scene)
        return sheet.finish()


def save(draw: Callable[[Sheet, _Scene], None], scene: _Scene, width: str, path: Path) -> None:
    with atomically(path) as draft:
        drawn(draw, scene, width).savefig(draft, format=path.suffix[1:].lower())
