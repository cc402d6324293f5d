import numpy as np
import pytest

from compute.converted import synthetic_rf
from compute.converted.traces import from_arrays

TIME = 0.1 * np.arange(500) - 5


@pytest.fixture
def station_over():
    """Makes the synthetic receiver functions of one station over flat layers."""

    def make(thickness, vp, vs, density, count=12, noise=0.0, gauss=2.5, **columns):
        slowness = np.linspace(0.045, 0.075, count)
        radial = synthetic_rf(thickness, vp, vs, density, slowness, gauss=gauss, dt=0.1, npts=500, shift=5)
        radial += noise * np.random.default_rng(0).normal(size=radial.shape)
        usual = {
            "station": np.full(count, "SY.ONE"),
            "event": np.arange(count).astype(str),
            "slowness": slowness,
            "gauss": gauss,
            "longitude": 9.0,
            "latitude": 46.0,
            "elevation": 0.0,
            "back_azimuth": np.arange(count) * 137.0 % 360,
        }
        return from_arrays(TIME, radial, **usual | columns).with_attrs(synthetic=1)

    return make
