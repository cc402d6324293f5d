import numpy as np
import pytest
import xarray as xr

from compute import Profile, open_model
from compute.points import picked_horizon
from dashboard.drawing.marks import on_section
from dashboard.drawing.shading import shade


def test_anomalies_are_centred_on_zero():
    shading = shade(xr.DataArray([-1.0, 4.0], name="dvs", attrs={"units": "%", "long_name": "Vs anomaly"}))
    assert (shading.low, shading.colours, shading.label) == (-shading.high, "vik_r", "Vs anomaly (%)")


def test_stations_within_the_swath_are_projected_with_their_errors(library):
    moho, ground = on_section(library.observations("alps-hk-2020"), Profile.parse("9.3,48.5 9.3,44"), 15, 100)
    assert sorted(moho.text) == ["CH.PLONS", "CH.VDL"]
    assert moho.y == pytest.approx([39 - 1.0, 54 - 1.9])
    assert moho.x == pytest.approx(111.195 * (48.5 - np.array([47.05, 46.48])), abs=0.1)
    assert (moho.errors.tolist(), ground.y.tolist()) == ([[2, 5], [2, 5]], [1.0, 1.9])


def test_a_pick_appears_where_another_section_crosses_it():
    pick = picked_horizon(
        Profile.parse("-1,0 1,0"), [(0, 30), (222, 50)], "moho", "A picker", open_model("iasp91")
    )
    (marks,) = on_section(pick, Profile.parse("0,-1 0,1"), 0, 100)
    nearest = marks.size.argmax()
    assert (marks.x[nearest], marks.y[nearest]) == pytest.approx((111.2, 40), abs=0.1)
