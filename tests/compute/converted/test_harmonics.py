import numpy as np
import pytest

from compute import InputError, open_observations
from compute.converted.harmonics import harmonics, peaks
from compute.converted.traces import from_arrays, usable
from tests.compute.converted.planes import TIME, stations_over

SIZES = np.array([0.4, 0.1, -0.05, 0.03, 0.02])


def made_of_terms(back_azimuth, noise=0.0):
    angle = np.radians(back_azimuth)
    size = SIZES @ [np.ones(len(angle)), np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)]
    radial = np.outer(size, np.exp(-((2.5 * TIME) ** 2)))
    radial += noise * np.random.default_rng(0).normal(size=radial.shape)
    names = {"station": np.full(len(angle), "SY.ONE"), "event": np.arange(len(angle)).astype(str)}
    return usable(from_arrays(TIME, radial, slowness=0.06, gauss=2.5, back_azimuth=back_azimuth, **names))


def test_each_term_is_recovered_from_uneven_directions():
    terms = harmonics(made_of_terms(np.array([5, 20, 30, 80, 95, 150, 200, 250, 260, 300, 340.0])))
    assert terms.radial.sel(time=0).values == pytest.approx(SIZES, abs=1e-4)
    assert (terms.attrs["order"], terms.attrs["note"]) == (2, "")
    assert [size for _, _, size, _, _ in peaks(terms)] == pytest.approx(SIZES, abs=1e-4)


def test_the_errors_are_those_of_least_squares():
    terms = harmonics(made_of_terms(np.arange(0, 360, 5.0), noise=0.05)).sel(time=slice(3, 28))
    expected = 0.05 * np.sqrt(np.array([1, 2, 2, 2, 2]) / 72)
    assert terms.radial_error.mean("time").values == pytest.approx(expected, rel=0.05)
    assert float((terms.radial / terms.radial_error).std()) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(("span", "order"), [(360, 2), (200, 1), (60, 0)])
def test_orders_that_the_coverage_cannot_separate_are_left_out(span, order):
    terms = harmonics(made_of_terms(np.linspace(0, span, 40, endpoint=False)))
    assert np.isfinite(terms.radial.sel(time=0)).sum() == 2 * order + 1
    assert ("cannot separate" in terms.attrs["note"]) == (order < 2)


def test_a_dip_is_of_first_order_and_the_transverse_is_a_quarter_turn_from_the_radial():
    at_p = harmonics(usable(stations_over(10, towards=0, noise=0))).sel(time=0)
    radial, transverse = at_p.radial.values, at_p.transverse.values
    assert abs(radial[1]) > 8 * np.abs(radial[2:]).max()
    assert abs(transverse[2]) > 8 * np.abs(transverse[[0, 1, 3, 4]]).max()
    assert abs(transverse[2]) == pytest.approx(abs(radial[1]), rel=0.3)


def test_traces_without_directions_say_so():
    with pytest.raises(InputError, match="no back-azimuths"):
        harmonics(usable(open_observations("snu-rf")))
