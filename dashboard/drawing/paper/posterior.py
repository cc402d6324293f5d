"""A station's posterior, printed."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator, ScalarFormatter

from dashboard.drawing.palette import MUTED, SERIES
from dashboard.drawing.paper.sheet import Sheet, colours
from dashboard.drawing.posterior import DENSITY, Fit, PosteriorScene

_MEDIAN = SERIES[1]
_LEFT = 12.0  # mm, for an axis's numbers and title
_BELOW = 10.0
_HEIGHT = 95.0
_SIDE_BY_SIDE = 120.0  # mm of the sheet's width


def posterior_sheet(sheet: Sheet, scene: PosteriorScene) -> None:
    """The fits stand beside the column, or below it on a narrow sheet."""
    sheet.title(scene.title)
    sheet.skip(2)
    top = sheet.used
    is_wide = sheet.width >= _SIDE_BY_SIDE
    room = (sheet.width / 2 if is_wide else sheet.width - 3) - _LEFT
    column = sheet.axes(_LEFT, 0.72 * room, _HEIGHT)
    interfaces = sheet.axes(_LEFT + 0.77 * room, 0.23 * room, _HEIGHT, top)
    _draw_column(column, interfaces, scene)
    sheet.skip(_BELOW)
    sheet.colour_bar(DENSITY, _LEFT + 3, 0.72 * room - 6)

    left = sheet.width / 2 + _LEFT + 3 if is_wide else _LEFT
    width = sheet.width - left - 3
    top = top if is_wide else sheet.used + 3
    panels = [(_draw_stacks, 38.0), (_draw_curves, 32.0), (_draw_layers, 18.0)]
    if not scene.curves:
        panels = [(_draw_stacks, 60.0), (_draw_layers, 25.0)]
    drawn = [column, interfaces]
    for draw, height in panels:
        drawn.append(sheet.axes(left, width, height, top))
        draw(drawn[-1], scene)
        top += height + _BELOW
    sheet.used = max(sheet.used + 2, top)
    sheet.legend(drawn)
    sheet.credit(f"{scene.verdict} {scene.warnings} {scene.citation}")


def _draw_column(column: Axes, interfaces: Axes, scene: PosteriorScene) -> None:
    density = scene.density
    column.pcolormesh(density["vs"], density["depth"], density.values, rasterized=True, **colours(DENSITY))
    low, median, high = scene.profile.T
    column.plot(median, scene.depth, color=_MEDIAN, label="Median")
    column.plot(low, scene.depth, ":", color=_MEDIAN, linewidth=0.7, label="90 % interval")
    column.plot(high, scene.depth, ":", color=_MEDIAN, linewidth=0.7)
    if scene.overlay:
        column.plot(scene.overlay.vs, scene.overlay.depth, color=SERIES[2], label=scene.overlay.title)
    limits = scene.depths[::-1]
    column.set(xlabel="Vs (km/s)", ylabel="Depth (km)", xlim=density["vs"].values[[0, -1]], ylim=limits)
    step = scene.levels[1] - scene.levels[0]
    interfaces.barh(scene.levels, scene.interfaces, step, color=MUTED, label="Any interface")
    interfaces.barh(scene.levels, scene.mohos, step, color=SERIES[4], label="Moho")
    interfaces.set(xlabel="Probability\nin each km", xlim=(0, 1), xticks=[0, 1], ylim=limits, yticklabels=[])


def _draw_band(axes: Axes, fit: Fit, colour: str, shift: float = 0, label: str = "") -> None:
    low, median, high = fit.band.T + shift
    axes.fill_between(fit.x, low, high, color=colour, alpha=0.3, linewidth=0, label=label)
    axes.plot(fit.x, median, color=colour, linewidth=0.6)


def _draw_stacks(axes: Axes, scene: PosteriorScene) -> None:
    for index, fit in enumerate(scene.stacks):
        shift = index * scene.stack_gap
        _draw_band(axes, fit, SERIES[0], shift, "90 % of predictions, with noise")
        axes.plot(fit.x, fit.observed + shift, color="black", linewidth=0.7, label="Stack")
        axes.annotate(
            fit.title, (fit.x[-1], shift), (-3, 6), textcoords="offset points", ha="right", size=5.5
        )
    axes.set(xlabel="Time after P (s)", ylabel="Radial receiver function")
    axes.margins(x=0)


def _draw_curves(axes: Axes, scene: PosteriorScene) -> None:
    for fit, colour in zip(scene.curves, SERIES, strict=False):
        _draw_band(axes, fit, colour)
        axes.plot(fit.x, fit.observed, "o", color=colour, markersize=1.8, label=fit.title)
    axes.set(xlabel="Period (s)", ylabel="Velocity (km/s)", xscale="log")
    axes.xaxis.set_major_locator(FixedLocator([1, 2, 5, 10, 20, 50, 100, 200]))
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.xaxis.set_minor_locator(NullLocator())


def _draw_layers(axes: Axes, scene: PosteriorScene) -> None:
    axes.bar(np.arange(1, len(scene.layers)), scene.layers[1:], color=SERIES[0])
    axes.set(xlabel="Layers, with the half-space", ylabel="Probability")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
