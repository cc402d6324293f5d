import numpy as np
import obspy
import pytest
from obspy.core import event, inventory

from compute import InputError, open_observations
from compute.converted.seismograms import unpack

ORIGINS = [obspy.UTCDateTime(2020, 1, 1, hour) for hour in (1, 5)]


@pytest.fixture
def folder(tmp_path):
    """Six hours at a station whose sensor was turned between two events, and at one that is not listed."""
    start, turned = obspy.UTCDateTime(2020, 1, 1), obspy.UTCDateTime(2020, 1, 1, 3)
    header = {"network": "XX", "channel": "BH1", "starttime": start}
    traces = [
        obspy.Trace(np.arange(21600, dtype=np.int32), header | {"station": name}) for name in ("ONE", "LOST")
    ]
    obspy.Stream(traces).write(str(tmp_path / "day"), "MSEED")
    response = inventory.Response(
        instrument_sensitivity=inventory.InstrumentSensitivity(2.0, 1, "M/S", "COUNTS")
    )
    channels = [
        inventory.Channel(
            "BH1", "", 46, 9, 1500, 0, azimuth, 0, start_date=first, end_date=last, response=response
        )
        for azimuth, first, last in ((20, start, turned), (110, turned, None))
    ]
    network = inventory.Network("XX", [inventory.Station("ONE", 46, 9, 1500, channels=channels)])
    obspy.Inventory([network]).write(str(tmp_path / "stations.xml"), "STATIONXML")
    quakes = [
        event.Event(origins=[event.Origin(time=time, longitude=142, latitude=40, depth=30000)])
        for time in ORIGINS
    ]
    obspy.Catalog(quakes).write(str(tmp_path / "events.xml"), "QUAKEML")
    return tmp_path


def test_a_long_record_is_cut_for_each_event_with_the_epoch_of_its_time(folder):
    found = open_observations(folder)
    first, second = unpack(found)
    assert (first.azimuth, second.azimuth, first.elevation, first.event_depth) == (20, 110, 1.5, 30)
    assert (second.origin, second.start) == (ORIGINS[1].timestamp, ORIGINS[1].timestamp - 60)
    assert second.samples[0] == (5 * 3600 - 60) / 2
    assert "XX.LOST" in " ".join(found.assumptions)


def test_without_its_metadata_it_says_what_to_add(folder):
    with pytest.raises(InputError, match=r"StationXML.*QuakeML"):
        open_observations(folder / "day")
