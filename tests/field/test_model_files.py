"""Real third-party models and observations."""

import numpy as np
import pytest

from compute.earth import catalogue
from compute.formats import open_model, open_observations
from compute.formats.options import Question

PLATES = ("European.xyz", "Adria.xyz", "Tirrenia.xyz")
OUTLINES = tuple(f"{plate}_original_spada.txt" for plate in ("liguria", "adria", "europe"))


@pytest.mark.parametrize(
    ("path", "field", "at", "expected"),
    [
        ("spada2013-moho/Spada_moho.dat", "moho", (9.5, 46.5), 52.04),
        ("spada2013-moho/Spada_moho.dat", "moho", (10.6, 46.4), 43.53),
        ("grad2009-moho", "moho", (9.5, 46.5), 50.73),
        ("crust1.0", "moho", (9.5, 46.5), 43.9),
        ("crust1.0/crust1.bnds", "vs", (-179.5, 89.5, 8), 4.05),
        ("eucrust07/ds01.txt", "conrad", (9.125, 46.375), 15.87),
        ("eucrust07/ds01.txt", "moho", (9.125, 46.375), 39.33),
        ("eucrust07/ds01.txt", "topography", (9.125, 46.375), 1.72),
        ("eucrust07/ds01.txt", "vp", (-24.875, 34.375, 10), 6.73),
        ("emc/emc-jnp-PNW10-S_kmps.nc", "vs", (-119, 38.2, 0), 2.484),
        ("global-tomography-nc/HMSL-P06_dvp.nc", "dvp", (-178, -88, 66), 1.419),
        ("nonlinloc-grids", "vp", (132.988, 33.618, 10), 6),
        ("alps-1d-models/v11", "vs", (8, 47, 26), 3.91),
        ("alps-1d-models/v14", "vp", (8, 47, 29.2), 6.606),
    ],
)
def test_spot_values(field_data, path, field, at, expected):
    assert open_model(field_data / "models" / path).sample(field, *at) == pytest.approx(expected, abs=0.005)


def test_topography_has_its_summits_in_place(field_data):
    alps = open_model(field_data / "models/alps-topography/FR+IT.nc")
    assert alps.sample("topography", 7.87, 45.93) > 3.3  # Monte Rosa
    assert alps.sample("topography", 6, 41) < -2
    assert (
        open_model(field_data / "models/geotiff").sample("topography", 10.8673, 46.8853) > 3.65
    )  # Wildspitze


def test_cascadia_is_the_same_in_netcdf_and_geocsv(field_data):
    netcdf, geocsv = (
        open_model(field_data / f"models/emc/Cascadia-ANT+RF-Delph2018.r0.1.{e}") for e in ("nc", "csv")
    )
    for name in ("vs", "depth", "latitude", "longitude"):
        np.testing.assert_allclose(geocsv.dataset[name], netcdf.dataset[name], rtol=1e-12)
    assert geocsv.citation == netcdf.citation != ""


def test_sglobe_has_no_gap(field_data):
    model = open_model(field_data / "models/global-tomography-nc/SGLOBE-rani_dvs.nc")
    assert np.isfinite(model.sample("dvs", np.arange(-180, 180.1, 0.25), 46, 100)).all()
    assert model.sample("dvs", -1, 46, 100) == pytest.approx(model.sample("dvs", [-2, 0], 46, 100).mean())


def test_the_diehl_pair_has_its_slow_basins_in_place(field_data):
    model = open_model(field_data / "models/diehl2021-simulps", origin=(8.5, 47))

    def mean(*region):
        return float(model.map("vp", 4, region=region, shape=(20, 20))["vp"].mean())

    # The Molasse runs from south-west to north-east; mirrored, it would lie in the two fast boxes.
    molasse = mean(6.6, 7.4, 46.6, 46.9), mean(8.6, 9.6, 47.2, 47.6)
    engadine, black_forest = mean(9.6, 10.4, 46.4, 46.7), mean(7.7, 8.4, 47.6, 48.1)
    assert max(molasse) < min(engadine, black_forest) - 0.4
    # Few rays cross the Po basin, where most nodes keep their starting value.
    assert mean(9.4, 9.7, 45.21, 45.25) < mean(8.8, 10.6, 45.25, 45.6) < mean(7.6, 9.6, 46.2, 46.7)
    assert model.fields["vpvs"].volume
    assert 1.65 < np.nanmedian(model.map("vpvs", 9)["vpvs"]) < 1.75


@pytest.mark.parametrize("outlines", [(), OUTLINES])
def test_spadas_plates_meet_in_a_clean_step(field_data, outlines):
    model = open_model([field_data / "models/spada2013-moho" / name for name in (*PLATES, *outlines)])
    for name, least in (("ECORS-CROP", 20), ("EGT", 8)):
        moho = model.section("moho", catalogue.profile(name))["moho"].values
        jumps = np.abs(np.diff(moho[np.isfinite(moho)]))
        assert np.isfinite(moho).mean() > 0.97
        assert jumps.max() > least
        assert np.count_nonzero(jumps > 1.5) <= 2


def test_spadas_merged_grid_is_not_taken_for_a_fourth_plate(field_data):
    with pytest.raises(Question, match="Spada_moho"):
        open_model(field_data / "models/spada2013-moho")


def test_epcrust_against_the_picks_of_michailos(field_data):
    picks = open_observations(field_data / "observations/michailos2023-moho/moho_depths_all.dat").dataset
    residuals = picks["moho"].values - open_model("epcrust").sample(
        "moho", picks["longitude"], picks["latitude"]
    )
    assert len(residuals) == 951
    assert (residuals.mean(), np.sqrt(np.mean(residuals**2))) == pytest.approx((0.19, 5.78), abs=0.005)


@pytest.mark.parametrize(
    ("path", "kind", "count", "variable", "first"),
    [
        ("models/alps-faults/alcapadi_faults.gmt", "lines", 5558, "longitude", 12.953369),
        ("models/alps-faults/mainthrustL.dat", "lines", 417, "label", "Vrancea"),
        ("observations/stations/stations.csv", "stations", 1660, "elevation", 0.593),
        ("observations/stations/easi.txt", "stations", 55, "label", "AAE01"),
        ("observations/stations/Z3.xml", "stations", 301, "label", "Z3.A001A"),
        ("observations/alparray-teleseismic-picks/stationlist.dat", "stations", 824, "longitude", 12.17063),
        ("observations/earthquakes/fsta_total.asc.gz", "stations", 1043, "elevation", 2.02),
        ("observations/earthquakes/fsrc_total.asc.gz", "earthquakes", 82088, "depth", 9.17889977),
        ("observations/earthquakes/ch_catalog.csv", "earthquakes", 22526, "magnitude", 2.3),
    ],
)
def test_overlays(field_data, path, kind, count, variable, first):
    item = open_observations(field_data / path)
    assert (item.kind, item.dataset.sizes["point"]) == (kind, count)
    assert item.dataset[variable].values[0] == pytest.approx(first)
