"""Where a survey's rays pierce a model, and which of them an inversion would use."""

from typing import Any

import numpy as np
import xarray as xr

from compute import costs
from compute.contracts import Observations
from compute.converted.migration import fresnel_radius, placed
from compute.converted.tomography.bundles import make_bundles
from compute.converted.tomography.crust import Crust
from compute.converted.tomography.rays import FATES, Rays, shoot_rays
from compute.converted.tomography.rounds import starting_crust
from compute.converted.tomography.settings import TomographySettings
from compute.converted.traces import usable
from compute.earth import Model
from compute.earth.geodesy import Region
from compute.errors import InputError
from compute.naming import takes_names

__all__: list[str] = []


@takes_names
def trace_rays(observations: Observations, model: Model, **settings: Any) -> xr.Dataset:
    """The P-to-S ray of each receiver function, as the inversion would take it.

    Parameters
    ----------
    observations
        Receiver functions.
    model
        The crust that they cross.
    **settings
        Those of the study `converted-wave`, such as `spacing` in km; `mohoscope.example` lists them.

    Returns
    -------
    xarray.Dataset
        `ray_longitude`, `ray_latitude` (degrees) and `ray_depth` (km) at each `crossing`; `ray_fate`, which
        says whether a ray is used; and `coverage`, the used rays at each node.

    Examples
    --------
    >>> compute.converted.trace_rays("pb01-rf", "iasp91")["crossing"].values.tolist()
    ['station', 'conrad', 'moho']
    """
    checked = TomographySettings.checked(data=observations.name, **settings)
    traces = usable(observations).drop_dims("time")
    kept = placed(traces)
    if checked.region:
        kept &= Region.checked(checked.region).contains(traces.longitude.values, traces.latitude.values)
    if not kept.any():
        raise InputError(
            f"No trace of {observations.title} has a back-azimuth and a station in the region: "
            "check stla, stlo and baz in the files."
        )
    traces = traces.isel(trace=kept)
    costs.expect(f"Tracing {kept.sum():,} rays", seconds=2e-5 * kept.sum(), megabytes=2e-3 * kept.sum())
    crust, notes = starting_crust(model, traces, checked)
    rays = shoot_rays(crust, traces, checked.max_dip)
    bundles, fate = make_bundles(
        crust, rays, traces, np.zeros((len(rays.fate), 1)), checked.block, checked.sector, checked.min_rays
    )
    mesh = crust.mesh
    coverage = np.bincount(bundles.node % mesh.size, bundles.count, mesh.size).reshape(mesh.shape)
    height = rays.path[:, 2, 2] - rays.path[:, 0, 2]
    return (
        ray_table(crust, rays, fate)
        .assign(
            ray_label=("ray", traces.label.values),
            ray_fresnel_radius=("ray", fresnel_radius(height, traces.gauss.values), {"units": "km"}),
            coverage=(("y", "x"), coverage, {"long_name": "Rays at a node", "units": "1"}),
        )
        .assign_coords(x=mesh.axes[0], y=mesh.axes[1])
        .assign_attrs(
            title=f"Rays of {observations.title} through {model.title}",
            crs=mesh.frame.crs,
            bundles=len(bundles),
            nodes=len(np.unique(bundles.node)),
            assumptions="\n".join(notes),
            synthetic=int(observations.synthetic or model.synthetic),
        )
    )


def ray_table(crust: Crust, rays: Rays, fate: np.ndarray) -> xr.Dataset:
    depth = rays.path[..., 2]
    lon, lat = crust.mesh.locate(rays.path[..., 0], rays.path[..., 1])
    places = {
        f"ray_{name}": (("ray", "crossing"), np.where(np.isnan(depth), np.nan, values).astype(np.float32))
        for name, values in (("longitude", lon), ("latitude", lat), ("depth", depth))
    }
    legend = {"long_name": "; ".join(f"{int(code)}: {text}" for code, text in FATES.items())}
    return xr.Dataset(
        {**places, "ray_fate": ("ray", fate, legend)}, {"crossing": ["station", "conrad", "moho"]}
    )


def count_fates(rays: xr.Dataset) -> dict[str, int]:
    return {text: int((rays.ray_fate.values == code).sum()) for code, text in FATES.items()}
