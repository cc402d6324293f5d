"""Printed columns, beside their receiver functions."""

import numpy as np

from dashboard.drawing.palette import SERIES
from dashboard.drawing.paper.sheet import Sheet
from dashboard.drawing.probe import ProbeScene, deepest_shown, own_values


def probe_sheet(sheet: Sheet, scene: ProbeScene) -> None:
    sheet.title(scene.title)
    sheet.skip(2)
    room = sheet.width - 31
    height = min(60, sheet.width * 0.55)
    top = sheet.used
    left = sheet.axes(13, 0.36 * room, height)
    right = sheet.axes(28 + 0.36 * room, 0.64 * room, height, top)
    several = len(scene.columns) > 1
    for column, trace, source, assumed in zip(
        scene.columns, scene.traces, scene.sources, scene.assumed, strict=True
    ):
        colour = SERIES[source] if source else "black"
        depth = column.depth.ravel()
        for wave, stroke in (("vp", "-"), ("vs", "--")):
            label = "" if several else wave.capitalize()
            left.plot(own_values(column, wave, assumed), depth, stroke, color=colour, label=label)
            if assumed:
                left.plot(getattr(column, wave).ravel(), depth, color=colour, alpha=0.25, label="Assumed")
        right.plot(trace.x, trace.y, color=colour, label=trace.title if several else "")
    if scene.transverse:
        right.plot(scene.transverse.x, scene.transverse.y, color=SERIES[0], label=scene.transverse.title)
    for phase, delay in scene.delays.items():
        at = delay, float(np.interp(delay, scene.traces[0].x, scene.traces[0].y))
        arrow = {"arrowstyle": "-", "linewidth": 0.4}
        right.annotate(
            phase,
            at,
            (0, -14 if phase == "PpSs" else 10),
            textcoords="offset points",
            ha="center",
            size=6,
            arrowprops=arrow,
        )
    shallowest = min(0, *(column.depth[0, 0] for column in scene.columns))
    left.set(xlabel="Vs, Vp (km/s)", ylabel="Depth (km)", ylim=(deepest_shown(scene.columns), shallowest))
    right.set(
        xlabel="Time after P (s)",
        ylabel="Receiver function" if scene.transverse else "Radial receiver function",
    )
    right.margins(x=0, y=0.2)
    sheet.skip(10)
    sheet.legend([left, right])
    sheet.credit(f"{scene.notes} {scene.citation}")
