"""Synthetic stations over a plane, dipping Moho that is 38 km deep at 10°E 47°N."""

import numpy as np

from compute.converted import synthetic_rf_dipping
from compute.converted.tomography import crust as at
from compute.converted.tomography.crust import Crust
from compute.converted.tomography.mesh import NodeMesh
from compute.converted.traces import from_arrays
from compute.earth.completion import brocher_density

VP = np.array([6.3, 8.1])
CRUST = ([38, 0], VP, [6.3 / 1.78, 4.55], brocher_density(VP))
MESH = NodeMesh((10, 47), 10, (15, 15))
TIME = 0.1 * np.arange(450) - 5


def moho_at(x, y, dip, towards):
    return 38 + np.tan(np.radians(dip)) * (x * np.sin(np.radians(towards)) + y * np.cos(np.radians(towards)))


def plane_model(dip, towards, sediments=0, deeper=0, vpvs=1.78):
    x, y = (axis.ravel() for axis in np.meshgrid(*MESH.axes))
    vp = np.array([3.6, 6.3, 6.3, 6.3, 6.3, 8.1])
    values = np.tile([sediments, 0, 0, 0, *vp, 1.9, *vp[1:5] / vpvs, 4.55], (len(x), 1))
    values[:, at.MOHO] = moho_at(x, y, dip, towards) + deeper
    values[:, at.CONRAD] = values[:, at.MOHO] / 2
    return Crust(MESH, values).to_model(title="Synthetic plane", synthetic=1)


def stations_over(dip, towards, places=((0, 0),), count=60, noise=0.03, back_azimuth=None, slowness=None):
    """With every phase that the ground reflects once, which is more than the inversions follow."""
    rng = np.random.default_rng(0)
    back_azimuth = rng.uniform(0, 360, count) if back_azimuth is None else back_azimuth
    slowness = rng.uniform(0.045, 0.075, count) if slowness is None else slowness
    given = {"strike": [0, towards - 90], "dip": [0, dip], "phases": "all"}
    given |= {"gauss": 2.5, "dt": 0.1, "npts": len(TIME), "shift": 5}
    traces = np.concatenate(
        [
            synthetic_rf_dipping(
                [moho_at(x, y, dip, towards), 0], *CRUST[1:], slowness, back_azimuth, **given
            )
            for x, y in places
        ],
        axis=1,
    )
    radial, transverse = traces + noise * rng.normal(size=traces.shape)
    longitude, latitude = MESH.locate(*np.repeat(np.array(places, float), count, axis=0).T)
    events = {"event": np.arange(count).astype(str), "slowness": slowness, "back_azimuth": back_azimuth}
    return from_arrays(
        TIME,
        radial,
        transverse=transverse,
        station=np.repeat([f"SY.S{number}" for number in range(len(places))], count),
        longitude=longitude,
        latitude=latitude,
        elevation=0.0,
        gauss=2.5,
        **{name: np.tile(values, len(places)) for name, values in events.items()},
    ).with_attrs(synthetic=1)
