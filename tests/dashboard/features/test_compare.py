import re
from types import SimpleNamespace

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
