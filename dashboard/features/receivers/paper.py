"""A station's traces and its H-κ stack, printed."""

import numpy as np

from compute.converted.hk import HKStack
from dashboard.drawing.palette import SERIES
from dashboard.drawing.paper.sheet import Sheet, colours
from dashboard.drawing.shading import Shading
from dashboard.features.receivers.scene.gather import Gather

_LEFT = 16.0  # mm
_WIDEST = 120.0


def hk_sheet(sheet: Sheet, stack: HKStack) -> None:
    sheet.title(f"H-κ at {stack.station}{' (synthetic)' if stack.synthetic else ''}: {stack.peak}")
    sheet.skip(2)
    width = min(sheet.width - _LEFT - 4, _WIDEST)
    left = max(_LEFT, (sheet.width - width) / 2)
    axes = sheet.axes(left, width, 0.62 * width)
    surface = stack.surface
    shading = Shading("batlow", 0, 1, "Stack over its peak")
    grid = surface["thickness"], surface["vpvs"], surface.values
    axes.pcolormesh(*grid, rasterized=True, **colours(shading))
    axes.contour(*grid, [0.9], colors=SERIES[1], linewidths=0.8)
    axes.plot([], [], color=SERIES[1], label="90 % of the peak")
    across, up = np.nan_to_num([stack.thickness_error, stack.vpvs_error])
    style = {"color": "black", "markerfacecolor": "white", "markersize": 3, "linewidth": 0.6, "capsize": 1.5}
    axes.errorbar(stack.thickness, stack.vpvs, up, across, "o", label="Peak, ±1 deviation", **style)  # type: ignore[arg-type]
    axes.set(xlabel="Crustal thickness (km)", ylabel="Vp/Vs")
    sheet.skip(11)
    sheet.colour_bar(shading, left + 0.2 * width, 0.6 * width)
    sheet.skip(2)
    sheet.legend([axes])
    method = f"{stack.count} traces, stacked with a Vp of {stack.vp:g} km/s (Zhu and Kanamori 2000)."
    sheet.credit(" ".join([method, *stack.warnings]))


def gather_sheet(sheet: Sheet, gather: Gather, title: str, citation: str) -> None:
    sheet.title(title)
    sheet.skip(2)
    count = len(gather.labels)
    left = _LEFT + 1.2 * max(map(len, gather.labels))
    axes = sheet.axes(left, sheet.width - left - 4, float(np.clip(3.0 * count, 45, 130)))
    gain = min(0.7 + count / 12, 2.2) / gather.scale
    for level, row in enumerate(gain * np.nan_to_num(gather.waveforms)):
        axes.fill_between(
            gather.time, level, level + row.clip(min=0), color=SERIES[1], alpha=0.55, linewidth=0
        )
        axes.fill_between(
            gather.time, level, level + row.clip(max=0), color=SERIES[0], alpha=0.55, linewidth=0
        )
        axes.plot(gather.time, level + row, color="black", linewidth=0.35)
    axes.set(xlabel="Time after P (s)", ylabel=gather.axis, yticks=range(count), yticklabels=gather.labels)
    axes.margins(x=0, y=0.02)
    sheet.skip(10)
    sheet.credit(citation)
