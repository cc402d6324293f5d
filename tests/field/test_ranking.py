import pytest

import compute
from compute.scoreboard import scoreboard


def test_six_models_against_the_picks(field_data):
    files = {
        "eucrust07": "eucrust07/ds01.txt",
        "crust1": "crust1.0",
        "grad": "grad2009-moho/Europe_moho_depth_2007.grd",
        "spada": "spada2013-moho/Spada_moho.dat",
    }
    models = {
        name: compute.open_model(field_data / "models" / file, field="moho") for name, file in files.items()
    }
    models |= {name: compute.open_model(name) for name in ("epcrust", "litho1")}
    picks = compute.open_observations(field_data / "observations/michailos2023-moho/moho_depths_all.dat")
    (contest,) = scoreboard({name: compute.misfit(model, picks) for name, model in models.items()})
    (alone,) = compute.misfit(models["spada"], picks)
    assert contest.total == 951
    assert {score.count for score in contest.scores.values()} == {alone.statistics()["count"]}
    assert contest.scores["spada"].rms == pytest.approx(alone.statistics()["rms"])
    assert all(score.interval[0] < score.rms < score.interval[1] for score in contest.scores.values())
