import numpy as np
import pytest
import xarray as xr

from compute import Model, Profile, open_model
from compute.contracts import Residuals
from compute.earth.column import complete_column
from compute.points import picked_horizon
from dashboard.drawing.marks import on_section
from dashboard.drawing.plates import plates_on_map, plates_on_section
from dashboard.drawing.probe import assumed_spans
from dashboard.drawing.screen.residuals import residual_map
from dashboard.drawing.screen.style import figure
from dashboard.drawing.sections import horizons_of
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


@pytest.mark.parametrize("unit", ["km", "s"])
def test_a_positive_residual_is_red(unit):
    places = np.array([8.0, 9]), np.array([46.0, 47])
    figure = residual_map(Residuals("moho", "Moho", unit, np.array([1.0, -1]), np.zeros(2), *places))
    _, highest = figure.layout.coloraxis.colorscale[-1]
    red, _, blue = bytes.fromhex(highest[1:])
    assert red > 2 * blue


def test_a_long_name_is_shortened_but_still_says_synthetic():
    (trace,) = figure([{"name": "Picks " * 8 + "(synthetic) " + "of the Moho " * 8}]).data
    assert len(trace.name) < 56 and trace.name.endswith("(synthetic)")


def test_a_column_is_marked_where_it_is_assumed():
    model = open_model("epcrust")
    (span,) = assumed_spans(model, (9.5, 46.5), complete_column(model, 9.5, 46.5))
    assert (span.top, span.label) == (pytest.approx(45.465), "Assumed")


def test_plates_are_named_where_they_lie():
    axes = {"plate": ["europe", "adria"], "latitude": [44.0, 45, 46, 47], "longitude": [6.0, 10]}
    moho = np.full((2, 4, 2), np.nan)
    moho[0, 2:] = 40
    moho[1, :2] = 30
    model = Model(xr.Dataset({"moho": (tuple(axes), moho)}, axes))
    *_, names = plates_on_map(model, model.region, model.region)
    assert (names.text.tolist(), (names.y > 45.5).tolist()) == (["Europe", "Adria"], [True, False])
    (along,) = plates_on_section(model, Profile.parse("8,47 8,44"))
    assert (along.text.tolist(), along.y.tolist()) == (["Europe", "Adria"], [40, 30])


def test_a_moho_that_a_study_of_velocities_took_over_is_marked():
    crust = open_model("epcrust").dataset[["moho"]]
    result = crust.assign(dvs=0 * crust.moho, coverage=0 * crust.moho).assign_attrs(
        recipe="study = 'waveform'"
    )
    titles = [horizons_of(Model(data), Profile.parse("7,46 9,46"), 5)[0].title for data in (crust, result)]
    assert titles == ["Moho", "Moho (assumed)"]
