import numpy as np
import pytest

from compute import InputError, open_model
from compute.converted.tomography import orogen
from compute.earth import Model, Profile, catalogue
from compute.earth.geodesy import azimuth, destination
from compute.earth.moho_edit import EditableMoho, handles_on
from compute.formats import write

PROFILE = Profile(((9.0, 47.8), (10.2, 45.6)))
PLACES = np.random.default_rng(0).uniform((7, 45), (12, 48.5), (300, 2)).T


def cube():
    model = open_model("epcrust")
    depth = np.arange(0, 36.0, 5)
    maps = model.map("moho", region=(6, 13, 44, 49))
    vs = model.sample(
        "vs", maps.longitude.values, maps.latitude.values[:, None], 5 + 0 * depth[:, None, None]
    )
    return Model(maps.assign(vs=(("depth", "latitude", "longitude"), vs)).assign_coords(depth=depth))


MODELS = {
    "epcrust": lambda: open_model("epcrust"),
    "litho1": lambda: open_model("litho1"),
    "plates": orogen.true_model,
    "cube": cube,
}


def pulled(model, by):
    handles = list(handles_on(model, PROFILE))
    handles[3] = handles[3][0], handles[3][1] + by
    return tuple(handles)


@pytest.mark.parametrize("name", MODELS)
def test_the_moho_follows_a_handle_and_the_change_fades_out_across_the_swath(name):
    model = MODELS[name]()
    handles = pulled(model, 8)
    edited = EditableMoho.of(model, PROFILE, 40).edited(handles)
    place = PROFILE.locate(handles[3][0])
    across = destination(*place, azimuth(*place, *PROFILE.points[1]) + 90, np.array([0, 20, -20, 50, -50]))
    assert edited.sample("moho", *across) - model.sample("moho", *across) == pytest.approx(
        [8, 4, 4, 0, 0], abs=1
    )
    assert edited.sample("vs", *place, handles[3][1] - 4) < 4.2  # Crust has taken the mantle's place.
    assert "moved by hand" in edited.assumptions[-1]
    assert edited.synthetic == model.synthetic


@pytest.mark.parametrize("name", ["epcrust", "litho1", "plates"])
def test_handles_that_were_not_moved_change_nothing(name):
    model = MODELS[name]()
    edited = EditableMoho.of(model, PROFILE, 30).edited(handles_on(model, PROFILE))
    for field, depth in (("moho", None), ("vs", 12)):
        assert edited.sample(field, *PLACES, depth) == pytest.approx(
            model.sample(field, *PLACES, depth), abs=1e-3, nan_ok=True
        )


def test_interfaces_above_give_way_and_the_saved_model_keeps_the_record(tmp_path):
    model = open_model("epcrust")
    edited = EditableMoho.of(model, PROFILE, 30).edited(pulled(model, -60))
    write(edited, tmp_path / "edited.nc")
    again = open_model(tmp_path / "edited.nc")
    moho, conrad, height = (
        again.sample(name, *PROFILE.sample(200)) for name in ("moho", "conrad", "topography")
    )
    assert (conrad <= moho + 1e-9).all()
    assert (moho + height).min() == pytest.approx(1, abs=0.01)
    assert edited.assumptions[-1] in again.assumptions


@pytest.mark.parametrize(
    ("model", "swath", "points", "message"),
    [
        ("iasp91", 30, (), "no map of the Moho"),
        ("epcrust", 0, (), "swath"),
        ("epcrust", 30, ((10, 30),), "two points"),
        ("epcrust", 30, ((10, 30), (900, 30)), "leaves the profile"),
        ("epcrust", 30, ((10, 30), (50, 300)), "300 km deep"),
    ],
)
def test_an_edit_that_cannot_be_made_says_why(model, swath, points, message):
    with pytest.raises(InputError, match=message):
        EditableMoho.of(catalogue.model(model), PROFILE, swath).edited(points)
