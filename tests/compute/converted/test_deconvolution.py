import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compute.converted import deconvolve_iterative, deconvolve_water_level
from compute.errors import InputError

SAMPLING = {"dt": 0.1, "gauss": 2.5, "shift": 5.0}
TIME = 0.1 * np.arange(800) - 5
SPIKES = {0.0: 0.45, 4.2: 0.15, 14.0: 0.1, 18.3: -0.08}
METHODS = [
    deconvolve_iterative,
    lambda *records, **rest: deconvolve_water_level(*records, **rest, water_level=1e-6),
]
both = pytest.mark.parametrize("deconvolve", METHODS, ids=["iterative", "water-level"])


def records(spikes=SPIKES):
    vertical = np.zeros(800)
    vertical[100:220] = np.random.default_rng(3).normal(size=120) * np.exp(-np.arange(120) / 25)
    return sum(height * np.roll(vertical, round(lag * 10)) for lag, height in spikes.items()), vertical


def pulses(spikes, time=TIME):
    return sum(height * np.exp(-((2.5 * (time - lag)) ** 2)) for lag, height in spikes.items())


@both
def test_recovers_known_spikes(deconvolve):
    found = deconvolve(*records(), **SAMPLING)
    assert found.rf == pytest.approx(pulses(SPIKES), abs=0.006)
    assert 99.9 < found.fit <= 100 + 1e-9


@both
@pytest.mark.parametrize("shift", [0.0, 5.0, 5.03])
def test_the_vertical_over_itself_is_a_unit_pulse_at_time_zero(deconvolve, shift):
    vertical = records()[1]
    found = deconvolve(vertical, vertical, **SAMPLING | {"shift": shift})
    assert found.rf == pytest.approx(pulses({0: 1}, 0.1 * np.arange(800) - shift), abs=1e-3)


def test_the_fit_is_the_power_that_the_spikes_explain():
    radial, vertical = records({0.0: 0.4, 30.0: 0.3})
    one = deconvolve_iterative(radial, vertical, **SAMPLING, iterations=1)
    assert one.fit == pytest.approx(100 * 0.4**2 / (0.4**2 + 0.3**2))
    assert one.rf == pytest.approx(pulses({0: 0.4}), abs=1e-6)


@given(st.integers(-150, 150), st.floats(-5, 5).filter(lambda gain: abs(gain) > 0.01))
def test_only_the_ratio_of_the_records_matters(exponent, gain):
    radial, vertical = np.array(records()) * 10.0**exponent
    found = deconvolve_iterative(gain * radial, vertical, **SAMPLING)
    assert found.rf / gain == pytest.approx(pulses(SPIKES), abs=0.006)


@both
def test_a_silent_radial_gives_a_silent_trace(deconvolve):
    found = deconvolve(np.zeros(800), records()[1], **SAMPLING)
    assert not found.rf.any()
    assert found.fit == 0


@both
@pytest.mark.parametrize(
    ("radial", "vertical", "shift", "message"),
    [
        (np.ones(80), np.zeros(80), 1, "vertical is zero"),
        (np.ones(80), np.ones(81), 1, "same length"),
        (np.full(80, np.nan), np.ones(80), 1, "NaN"),
        (np.ones(80), np.ones(80), 9, "within the record"),
    ],
)
def test_bad_records_are_named(deconvolve, radial, vertical, shift, message):
    with pytest.raises(InputError, match=message):
        deconvolve(radial, vertical, **SAMPLING | {"shift": shift})
