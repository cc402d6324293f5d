import pytest

import compute
from compute.contracts.study import Context
from compute.delays.bulletin import Selection, select
from compute.delays.reference import study as reference
from compute.delays.tomography import study as tomography


def bulletin(field_data, name):
    folder = field_data / "observations/isc-bulletin"
    return compute.open_observations([folder / name, folder / "isc_stalist"])


@pytest.mark.parametrize(
    ("name", "count", "model", "deviation"),
    [
        ("isf_test_input1.dat", 3429, "ak135", 0.2),
        ("19670130012028.isf", 255, "jb", 0.5),
        ("ipe202409sel_ims.txt", 15, "iasp91", 0.2),
    ],
)
def test_our_residuals_follow_the_printed_ones(field_data, name, count, model, deviation):
    data = bulletin(field_data, name)
    chosen = Selection(data=name, wave="P", least_magnitude=0, least_stations=1, distances=(0, 95))
    readings = select(data, chosen).with_delays(compute.open_model(model))
    assert data.dataset.sizes["point"] == count
    assert (readings.delay - readings.printed_residual).abs().median() < deviation


def test_tunisia_runs_through_both_studies_and_resolves_little(field_data):
    data = bulletin(field_data, "tunisia/test.dat")
    context = Context(compute.open_model, lambda _: data)
    assert data.dataset.sizes["point"] == 7530
    assert (
        "thick layers are known"
        in reference.run(reference.ReferenceSettings(data="tunisia"), context).warnings[0]
    )
    result = tomography.run(tomography.DelaySettings(data="tunisia"), context)
    assert result.summary["cells_resolved"] < 0.01 * result.summary["cells"]
    assert "cells are resolved" in result.warnings[-1]
