import re
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

from compute import Model, open_model
from dashboard.features.compare.scene.maps import map_comparison
from dashboard.features.compare.scene.sections import section_comparison
from dashboard.features.compare.view import CompareView


@pytest.mark.parametrize("compared", [map_comparison, section_comparison])
def test_a_comparison_fades_what_either_model_leaves_unresolved(compared):
    plain = open_model("epcrust")
    west = (plain.dataset["longitude"] < 7) * xr.ones_like(plain.dataset["moho"])
    items = SimpleNamespace(model={"epcrust": plain, "half": Model(plain.dataset.assign(resolved=west))}.get)
    first, second, difference = compared(CompareView(models=("epcrust", "half")), items, (20, 30)).panels
    assert first.faded is None
    assert second.faded[:, -1].all() and not second.faded[:, 0].any()
    assert (difference.faded == second.faded).all()


def test_a_printed_comparison_credits_every_model(mohoscope, tmp_path):
    assert (
        mohoscope(
            "compare", "epcrust", "litho1", "--field", "vs", "--profile", "EGT", "-o", tmp_path / "c.svg"
        )[0]
        == 0
    )
    text = " ".join(re.findall(r">([^<]+)</text>", (tmp_path / "c.svg").read_text(encoding="utf-8")))
    assert all(
        part in text for part in ("(c) EPcrust − LITHO1.0", "Molinari", "Pasyanos", "A′", "exaggeration 2:1")
    )


def test_results_are_stored_as_models(mohoscope):
    assert mohoscope("compare", "epcrust", "iasp91", "--result", "mean", "--name", "halfway")[0] == 0
    assert (
        mohoscope("compose", "--moho", "halfway", "--conrad", "10", "--crust", "epcrust", "--name", "mine")[0]
        == 0
    )
    assert mohoscope("sample", "mine", "conrad", "--at=9.5,46.5")[1] == "30.2325 km\n"
    assert "Moho: halfway" in mohoscope("info", "mine")[1]


def test_each_model_shows_what_it_has():
    crust = open_model("epcrust")
    moho = Model((crust.dataset[["moho"]] + 5).assign_attrs(title="Deeper"))
    axes = {"depth": [0.0, 60], "latitude": [44.0, 47], "longitude": [4.0, 9]}
    cube = Model(xr.Dataset({"vs": (tuple(axes), np.full((2, 2, 2), 3.5))}, axes, {"title": "Cube"}))
    items = SimpleNamespace(model={"epcrust": crust, "moho": moho, "cube": cube}.get)
    view = CompareView(models=("epcrust", "moho", "cube"))

    found = section_comparison(view, items, (20, 30))
    assert [panel.title for panel in found.panels] == ["EPcrust", "Cube", "EPcrust − Cube"]
    assert [horizon.title for horizon in found.panels[1].horizons] == ["Moho, Deeper"]
    assert found.notes == "Deeper has no Vs."

    found = section_comparison(view.but(field="moho"), items, (20, 30))
    assert found.panels[2].title == "Cube: Vs"
    assert [horizon.title for horizon in found.panels[2].horizons] == ["Moho, EPcrust", "Moho, Deeper"]
    assert found.statistics["mean"] == pytest.approx(-5)

    alone = map_comparison(view.but(models=("moho", "cube")), items, (20, 30))
    assert ([panel.title for panel in alone.panels], alone.statistics) == (["Cube"], None)
