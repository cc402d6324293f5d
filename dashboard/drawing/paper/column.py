"""A model's own values with depth, printed."""

import numpy as np
import xarray as xr

from compute.errors import InputError
from dashboard.drawing.palette import SERIES
from dashboard.drawing.paper.sheet import Sheet
from dashboard.drawing.sections import INTERFACE_TITLES

_PANELS = (("vp", "vs"), ("density",), ("dvp", "dvs"))
_LEFT = 13.0  # mm
_GAP = 5.0
_WIDEST = 70.0
_HEIGHT = 80.0


def column_sheet(sheet: Sheet, column: xr.Dataset) -> None:
    """From what `Model.column` gives."""
    held = [str(name) for name, array in column.items() if array.ndim and array.notnull().any()]
    panels = [own for names in _PANELS if (own := [name for name in names if name in held])] or [held[:1]]
    if not held:
        raise InputError(
            f"{column.attrs['title']} has no value with depth here: choose a place that it covers."
        )
    sheet.title(f"{column.attrs['title']}{column.attrs['column']}")
    sheet.skip(2)
    top = sheet.used
    width = min((sheet.width - _LEFT) / len(panels) - _GAP, _WIDEST)
    depth = column["depth"].values
    drawn = [sheet.axes(_LEFT + index * (width + _GAP), width, _HEIGHT, top) for index in range(len(panels))]
    colours = iter(SERIES)
    for axes, names in zip(drawn, panels, strict=True):
        titles = [column[name].attrs["long_name"] for name in names]
        for name, title in zip(names, titles, strict=True):
            axes.plot(column[name], depth, color=next(colours), label=title)
        axes.set(
            xlabel=f"{', '.join(titles)} ({column[names[0]].attrs['units']})", ylim=(depth[-1], depth[0])
        )
        axes.tick_params(labelleft=axes is drawn[0])
        for name, title in INTERFACE_TITLES.items():
            if name in column and np.isfinite(level := float(column[name])):
                axes.axhline(level, color="0.6", linewidth=0.4, linestyle=":")
                if axes is drawn[-1]:
                    axes.annotate(title, (0, level), (2, -7), axes.get_yaxis_transform(), "offset points")
    drawn[0].set_ylabel("Depth (km)")
    sheet.skip(10)
    sheet.legend(drawn)
    sheet.credit(column.attrs.get("citation", ""))
