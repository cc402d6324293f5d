import h5py
import numpy as np
import pytest

from compute import InputError, open_observations

PULSE = np.exp(-((2.0 * (0.1 * np.arange(400) - 10)) ** 2))


def save(path, **changes):
    """As obspyh5 lays out a stream of the rf package."""
    with h5py.File(path, "w") as file:
        file.attrs["file_format"] = "obspyh5"
        for component, size in (("Z", 1), ("R", 0.4), ("T", 0.05)):
            trace = file.create_dataset(f"waveforms/XX.ONE./event/BH{component}", data=size * PULSE)
            times = {"event_time": "00:00:00", "starttime": "00:09:50", "onset": "00:10:00"}
            trace.attrs.update({name: f"2020-01-01T{clock}.000000Z" for name, clock in times.items()})
            trace.attrs.update(
                network="XX", station="ONE", channel=f"BH{component}", delta=0.1, slowness=6.87
            )
            trace.attrs.update(
                {"type": "rf", "phase": "P", "station_elevation": 900.0, "distance": 60.0} | changes
            )
    return path


def test_components_units_and_the_gaussian_are_recovered(tmp_path):
    trace = open_observations(save(tmp_path / "rfs.h5")).dataset.isel(trace=0)
    assert (trace.radial.sel(time=0), trace.transverse.sel(time=0)) == pytest.approx((0.4, 0.05))
    assert (trace.slowness, trace.gauss, trace.elevation) == pytest.approx((0.0618, 2, 0.9), rel=0.02)
    assert trace.label == "XX.ONE 2020-01-01T00:00:00"


@pytest.mark.parametrize(
    ("changes", "message"), [({"type": ""}, "not receiver functions"), ({"phase": "S"}, "those of P")]
)
def test_other_contents_are_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        open_observations(save(tmp_path / "rfs.h5", **changes))
