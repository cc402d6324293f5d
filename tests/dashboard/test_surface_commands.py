import numpy as np
import pytest
import xarray as xr

import compute
from compute.earth.column import complete_column
from compute.surface import find_modes


def test_a_map_of_phase_velocity_is_that_of_each_column(mohoscope, workspace, tmp_path):
    flags = "--period", 15, "--wave", "love", "--region", "5,7,40,46"
    assert mohoscope("map", "epcrust", "phase_velocity", *flags, "-o", tmp_path / "c.nc")[0] == 0
    drawn = xr.load_dataset(tmp_path / "c.nc")["phase_velocity"]
    for north in (41, 45):  # at sea and in the Alps
        layers = complete_column(compute.open_model("epcrust"), 6, north, 300).layers(0.01, 5)
        expected = find_modes(*layers, 15, wave="love", spherical=True).phase_velocity
        assert np.ravel(drawn.interp(longitude=6, latitude=north)) == pytest.approx(expected[0], abs=0.002)
    assert mohoscope("map", "epcrust", "phase_velocity", "--period", 0, "-o", tmp_path / "c.nc")[0] == 2
