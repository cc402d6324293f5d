import pytest

from compute import studies

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_at_snu_the_moho_is_herrmann_s_and_both_kinds_of_data_are_fitted(field_data):
    curve = field_data / "observations/cps-snu-rf-dispersion/JOINT/nnall.dsp"
    result = studies.run("station", data="snu-rf", dispersion=str(curve), iterations=1)
    (found,) = result.summary["stations"]
    assert 28 < found["moho"] < 33 and found["periods"] == 40
    assert (
        found["rf_explained_percent"] > 85 and found["dispersion_rms_km_s"] < 0.08
    )  # The bins scatter by 0.06.
