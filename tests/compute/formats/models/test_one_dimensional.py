"""1-D models, in each of their formats."""

import pytest

from compute.formats import open_model

ONE_D = {
    "a.tvel": "P, 2020 1 2\nS\n0 6 3.5 2.7\n35 6 3.5 2.7\n35 8 4.5 3.3\n100 8 4.5 3.3\n",
    "a.nd": "0 6 3.5 2.7 600 300\n35 6 3.5 2.7 600 300\nmantle\n"
    "35 8 4.5 3.3 600 300\n100 8 4.5 3.3 600 300\n",
    "a.mod": "MODEL.01\nTwo\nISOTROPIC\nKGS\nFLAT EARTH\n1-D\nCONSTANT VELOCITY\n8\n9\n10\n11\n"
    "H(KM) VP VS RHO\n35 6 3.5 2.7 0 0 0 0 1 1\n0 8 4.5 3.3 0 0 0 0 1 1\n",
    "nlloc.in": "CONTROL 1 5\nLAYER 0 6 0 3.5 0 2.7 0\n# LAYER 20 7 0 4 0 3 0\nLAYER 35 8 0 4.5 0 3.3 0\n",
    "nodes.txt": "0 6 3.5\n35 6 3.5\n35 8 4.5\n100 8 4.5\n",
    "thick.csv": "Thickness (km),Vp (m/s),Vs (m/s)\n35,6000,3500\n0,8000,4500\n",
    "tops.csv": "top_km;vs;vp\n0;3,5;6\n35;4,5;8\n",
}


@pytest.mark.parametrize("name", ONE_D)
def test_one_dimensional_models(tmp_path, name):
    (tmp_path / name).write_text(ONE_D[name])
    model = open_model(tmp_path / name)
    assert model.sample("vs", 120, -30, [1, 34.9, 35.1, 90]).tolist() == [3.5, 3.5, 4.5, 4.5]
    assert (model.sample("vp", 0, 0, 10), model.sample("moho", 0, 0)) == (6, 35)


def test_a_layer_line_has_a_gradient(tmp_path):
    (tmp_path / "v").write_text("LAYER -2 5 0.1 3 0.05 2.7 0\nLAYER 10 7 0 4 0 2.9 0\n")
    assert open_model(tmp_path / "v").sample("vp", 0, 0, [3, 11]) == pytest.approx([5.5, 7])
