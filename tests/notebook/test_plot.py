import matplotlib.figure
import matplotlib.image
import matplotlib.text
import numpy as np
import pytest

import mohoscope
from mohoscope import InputError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

EPCRUST = mohoscope.open_model("epcrust")


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(matplotlib.text.Text))


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: EPCRUST.section("vs", "ECORS-CROP"), "EPcrust: Vs along ECORS-CROP"),
        (lambda: EPCRUST.section("moho", "TRANSALP"), "Conrad"),
        (lambda: EPCRUST.map("vs", 10, region=(5, 15, 44, 48)), "Vs at 10 km"),
        (lambda: EPCRUST.column(9.5, 46.5), "Moho"),
        (lambda: mohoscope.misfit("epcrust", "alps-hk-2020")[0], "RMS 4.42 km"),
        (lambda: "prem", "PREM"),
        (lambda: "alps-hk-2020", "Moho depth (km)"),
        (lambda: "snu-rf", "at SNU"),
    ],
)
def test_each_thing_has_its_figure(make, expected):
    figure = mohoscope.plot(make())
    assert isinstance(figure, matplotlib.figure.Figure) and expected in words(figure)


def test_the_figure_shows_the_dataset_as_the_script_left_it():
    section = EPCRUST.section("vs", "ECORS-CROP").sel(distance=slice(100, 200))
    section["vs"] += 1
    (image,) = mohoscope.plot(section, limits=(4, 5)).findobj(matplotlib.image.AxesImage)
    assert np.array_equal(image.get_array().filled(np.nan), section["vs"], equal_nan=True)
    assert image.get_extent()[1] == pytest.approx(100, abs=1.5) and image.get_clim() == (4, 5)


def test_what_a_result_does_not_resolve_is_faded_and_synthetic_data_say_so():
    points = mohoscope.open_observations("alps-hk-2020").with_attrs(synthetic=1)
    result = mohoscope.run("joint", moho_points=points, region=(4, 14, 43, 49), spacing=50)
    for what in (result.item.section("vs", "ECORS-CROP"), result.item.map("moho").copy(deep=True), result):
        shown = words(mohoscope.plot(what, width="single"))
        assert "Unresolved" in shown and "synthetic" in shown


def test_a_figure_shows_itself_in_a_notebook_and_keeps_its_text_as_text(tmp_path):
    figure = mohoscope.plot(EPCRUST.column(9.5, 46.5))
    figure.savefig(tmp_path / "column.svg")
    assert (
        figure._repr_png_().startswith(b"\x89PNG") and ">Moho</text>" in (tmp_path / "column.svg").read_text()
    )


@pytest.mark.parametrize(
    ("what", "options", "message"),
    [
        (EPCRUST.column(100, 0), {}, "no value with depth"),
        (EPCRUST.section("vs", "100,0 101,0"), {}, "no value of vs"),
        (EPCRUST.section("vs", "TRANSALP"), {"colours": "jet"}, "Crameri"),
        ("prem", {"width": "wide"}, "no width"),
        (3.5, {}, "cannot be read"),
    ],
)
def test_what_cannot_be_drawn_says_why(what, options, message):
    with pytest.raises(InputError, match=message):
        mohoscope.plot(what, **options)
