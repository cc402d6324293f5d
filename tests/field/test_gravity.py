import numpy as np
import pytest
import xarray as xr

import compute


def test_the_bundled_disturbance_is_the_check_s_continued_upward(field_data):
    low = xr.load_dataset(field_data / "observations/egm2008-check/egm2008-alps.nc").disturbance_5km
    padded = np.pad(low.values, 100, "reflect")
    north = np.fft.fftfreq(padded.shape[0], 0.05 * 111.195)[:, None]
    east = np.fft.fftfreq(padded.shape[1], 0.05 * 111.195 * np.cos(np.radians(46)))
    high = np.fft.ifft2(np.fft.fft2(padded) * np.exp(-2 * np.pi * 5 * np.hypot(north, east))).real
    bundled = compute.open_observations("egm2008").dataset
    alps = bundled.isel(
        point=(abs(bundled.longitude.values - 11) < 7) & (abs(bundled.latitude.values - 46) < 2)
    )
    expected = low.copy(data=high[100:-100, 100:-100]).interp(lon=alps.longitude, lat=alps.latitude)
    assert alps.disturbance.values == pytest.approx(expected.values, abs=1)
