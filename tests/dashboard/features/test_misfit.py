import json


def test_misfit_and_rank(mohoscope):
    row = json.loads(mohoscope("misfit", "epcrust", "alps-hk-2020", "--json")[1])["results"][0]
    assert (row["data"], row["kind"], row["count"], row["skipped"], row["unit"]) == (
        "alps-hk-2020",
        "moho",
        35,
        0,
        "km",
    )
    rows = json.loads(mohoscope("rank", "litho1", "epcrust", "--data", "alps-hk-2020", "--json")[1])[
        "results"
    ]
    assert (rows[0]["model"], rows[0]["rms"]) == ("epcrust", row["rms"])
