import numpy as np
import pytest
import xarray as xr

import compute
from compute.contracts import Residuals
from compute.earth import Model
from compute.earth.geodesy import KM_PER_DEGREE
from compute.gravity.attraction import SLAB
from compute.gravity.measurements import assemble, bouguer_of
from compute.gravity.prediction import bouguer_gravity
from compute.gravity.relief import cell_height
from compute.scoreboard import rank

# In the Pacific, beyond the bundled relief
LONGITUDE = np.linspace(176, 184, 81)
LATITUDE = np.linspace(-4, 4, 81)
DIMS = ("latitude", "longitude")


def crust(moho, ground=0.0, density=2.72):
    """One layer over iasp91's mantle."""
    ones = np.ones((81, 81))
    rock = {"vp": 6.2, "vs": 3.6, "density": density}
    layers = {
        f"{name}_{end}": (("layer", *DIMS), [value * ones])
        for name, value in rock.items()
        for end in ("top", "bottom")
    }
    coords = {
        "longitude": LONGITUDE,
        "latitude": LATITUDE,
        "layer": ["crust"],
        "boundary": ["topography", "moho"],
    }
    maps = {"moho": (DIMS, moho * ones), "topography": (DIMS, ground * ones)}
    return Model(xr.Dataset(maps | layers, coords, {"synthetic": 1}))


def along_equator(model, height=0.0):
    longitude = np.linspace(176, 184, 33)
    return bouguer_gravity(model, longitude, 0 * longitude, np.full(33, height)).values


@pytest.fixture(scope="module")
def egm2008():
    return compute.open_observations("egm2008")


def test_a_level_model_pulls_as_a_plate_up_to_its_edge():
    """Against iasp91: 2.72 g/cm³ to 20 km, 2.92 to 35 km, and then 3.32."""
    expected = SLAB * (15 * (2.72 - 2.92) + 5 * (2.72 - 3.32))
    assert along_equator(crust(40)) == pytest.approx(expected, rel=0.01)
    assert np.ptp(along_equator(crust(40))) < 0.2


def test_the_reduction_leaves_only_what_differs_from_2_67():
    level = along_equator(crust(35), 3)[16]
    assert along_equator(crust(35, ground=2), 3)[16] - level == pytest.approx(SLAB * 2 * 0.05, abs=0.3)
    assert along_equator(crust(35, ground=-2), 3)[16] - level == pytest.approx(SLAB * 2 * -0.05, abs=0.3)


def test_a_wavy_moho_has_the_gravity_of_its_sheet_of_mass():
    wavenumber = 2 * np.pi / (2 * KM_PER_DEGREE)
    wave = np.cos(np.pi * (LONGITUDE - 180))
    found = along_equator(crust(30 + wave), 5)[8:25]
    size = SLAB * (3.32 - 2.72) * np.exp(-wavenumber * 35)
    assert found - found[[2, 6, 10, 14]].mean() == pytest.approx(
        -size * np.cos(np.pi * np.linspace(-2, 2, 17)), abs=0.05 * size
    )


def test_many_points_on_one_level_give_what_each_does_alone():
    model = compute.open_model("epcrust")
    longitude, latitude = (
        axis.ravel() for axis in np.meshgrid(np.linspace(7, 9, 40), np.linspace(45, 46, 30))
    )
    together = bouguer_gravity(model, longitude, latitude, np.full(1200, 10.0)).values
    some = [0, 333, 610, 1199]
    alone = bouguer_gravity(model, longitude[some], latitude[some], np.full(4, 10.0)).values
    assert together[some] == pytest.approx(alone, abs=0.3)


def test_points_off_the_model_are_skipped_and_the_regional_field_is_a_choice():
    longitude, latitude = (axis.ravel() for axis in np.meshgrid([177, 180, -177.5, -170], [-3, 0, 1, 2.0]))
    data = assemble(longitude, latitude, 0, bouguer=30 + 2 * (longitude % 360 - 180) - 5 * latitude)
    found = {
        regional: compute.misfit(crust(35), data.with_attrs(regional=regional))[0].statistics()
        for regional in ("plane", "mean", "none")
    }
    assert (found["plane"]["count"], found["plane"]["skipped"]) == (12, 4)
    assert found["plane"]["rms"] < 0.01 < 5 < found["mean"]["rms"] < found["none"]["rms"]
    assert "regional plane" in compute.misfit(crust(35), data)[0].assumptions[0]


def test_the_bundled_map_has_the_alpine_low_the_ivrea_high_and_the_po_basin(egm2008):
    bouguer = egm2008.dataset.set_index(point=["latitude", "longitude"]).bouguer.unstack()

    def at(longitude, latitude):
        return bouguer.sel(longitude=longitude, latitude=latitude, method="nearest").item()

    lowest = egm2008.dataset.isel(point=int(egm2008.dataset.bouguer.values.argmin()))
    assert -165 < lowest.bouguer < -145
    assert (lowest.longitude, lowest.latitude) == pytest.approx((9.8, 46.7), abs=0.5)
    assert at(7.9, 45.5) > 50 + max(at(7.2, 45.8), at(8.8, 45.0))
    assert at(10.2, 44.7) < -100 < -30 < at(11.5, 45.5)


def test_the_bundled_map_has_no_imprint_of_valleys(egm2008):
    """Over the Eastern Alps, the curvature from south to north, which valleys along the chain would give."""
    maps = egm2008.dataset.set_index(point=["latitude", "longitude"]).unstack()
    alps = maps.sel(longitude=slice(9, 15), latitude=slice(46, 47.8)).diff("latitude", 2)
    relief = (alps.disturbance - alps.bouguer).values.ravel()
    assert abs(np.polyfit(relief, alps.bouguer.values.ravel(), 1)[0]) < 0.1
    assert alps.bouguer.std() < 0.35 * alps.disturbance.std()


def test_a_disturbance_is_reduced_as_the_bundled_one_was(egm2008):
    some = egm2008.dataset.isel(point=slice(20_000, 45_000, 501))
    data = assemble(some.longitude.values, some.latitude.values, 10, disturbance=some.disturbance.values)
    assert bouguer_of(data).values == pytest.approx(some.bouguer.values, abs=0.1)


def test_stations_on_a_plain_are_reduced_with_a_plate_to_their_own_height():
    longitude, latitude = np.array([2.0, 2.0, 100]), np.array([48.2, 48.2, 30])
    height = cell_height(longitude[:1], latitude[:1]) + np.array([0, -0.05, 0])
    found = bouguer_of(assemble(longitude, latitude, height, free_air=np.zeros(3)))
    assert found.values[:2] == pytest.approx(-SLAB * 2.67 * height[:2], abs=0.4)
    assert np.isnan(found.values[2])
    assert "left out" in found.assumptions[-1]


def test_neighbouring_points_do_not_make_a_ranking_surer():
    rng = np.random.default_rng(0)
    longitude, latitude = rng.uniform((0, 40), (15, 50), (30, 2)).T
    misfits = rng.normal(size=(2, 30))

    def width(copies, alike_within):
        places = (np.repeat(values, copies) for values in (longitude, latitude))
        residuals = Residuals(
            "gravity",
            "",
            "",
            np.repeat(misfits[0], copies),
            np.zeros(30 * copies),
            *places,
            alike_within=alike_within,
        )
        return np.ptp(rank({"one": residuals})["one"].interval)

    assert width(100, 30) == pytest.approx(width(1, 0), rel=0.15)
    assert width(100, 0) < width(1, 0) / 5
