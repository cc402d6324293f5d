"""Names and other libraries' objects stand for items, by the rules of files."""

import inspect
import re

import numpy as np
import obspy
import pandas as pd
import pytest
import xarray as xr
from obspy.core.event import Catalog, Event, Magnitude, Origin
from obspy.core.inventory import Channel, Inventory, Network, Station

import compute
import mohoscope
from compute.converted import seismograms
from dashboard.workspace.bookmarks import Bookmarks
from dashboard.workspace.library import Library
from docs import reference
from mohoscope import InputError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PICKS = pd.DataFrame({"lat": [45.5, 46.5, 47.0], "lon": [7.5, 9.5, 8.0], "moho_m": [38e3, 52e3, 30e3]})


@pytest.mark.parametrize("name", reference.functions())
def test_every_public_function_tells_its_parameters_and_has_an_example(name):
    function = reference.functions()[name]
    text = inspect.getdoc(function)
    told = {
        each.strip("* ")
        for line in text.splitlines()
        if re.fullmatch(r"[\w*, ]+", line)
        for each in line.split(",")
    }
    signature = inspect.signature(function)
    assert signature.parameters.keys() - {"self"} <= told
    assert ">>> " in text and (signature.return_annotation is None or "\nReturns\n" in text)


def test_tab_and_help_show_the_names_and_the_real_arguments():
    assert {"open_model", "misfit", "converted"} <= set(dir(compute)) and "hk_stack" in dir(compute.converted)
    assert {"crs", "unit"} <= inspect.signature(mohoscope.open_model).parameters.keys()
    assert inspect.signature(mohoscope.receiver_functions).parameters["gauss"].default == 2.5


def test_reprs_are_short():
    model = mohoscope.open_model("epcrust")
    result = mohoscope.run("receiver-functions", data="pb01", quality="weak")
    for thing in (
        model,
        result,
        result.item,
        mohoscope.misfit(model, "alps-hk-2020"),
        mohoscope.hk_stack(result),
    ):
        assert len(repr(thing)) < 700
    assert "Records kept" in repr(result) and "moho" in repr(model)


def test_the_library_s_names_work_everywhere(workspace):
    library = Library(workspace)
    library.save(mohoscope.open_model("ak135"), "mine")
    library.save(mohoscope.open_observations(PICKS), "picks")
    Bookmarks(workspace).save("profiles", "Home", "7,45 9,47")
    model = mohoscope.open_model("epcrust")
    assert mohoscope.misfit("mine", "picks")[0].values == pytest.approx([3, 17, -5])
    assert model.section("vs", "Home").identical(
        model.section("vs", [(7, 45), (9, 47)]).assign_attrs(profile="Home")
    )
    assert model.sample("dvs", 9, 46, 20, reference="mine") == model.sample(
        "dvs", 9, 46, 20, reference="ak135"
    )
    assert mohoscope.run("joint", start="mine", moho_points="picks").item.sample("moho", 9.5, 46.5) > 36
    assert mohoscope.names().loc[["mine", "Home"], "kind"].tolist() == ["model", "profile"]
    with pytest.raises(InputError, match="mine"):
        mohoscope.open_model("mien")


@pytest.mark.parametrize("table", [PICKS, PICKS.set_index("lat"), PICKS.iloc[::-1].iloc[::-1]])
def test_a_table_is_read_as_its_file_is(table, tmp_path):
    PICKS.to_csv(tmp_path / "picks.csv", index=False)
    found = mohoscope.open_observations(table)
    assert found.digest == mohoscope.open_observations(tmp_path / "picks.csv").digest
    assert found.to_dataframe()["moho"].tolist() == [38, 52, 30]


def test_a_grid_is_normalised_as_its_file_is_and_a_nameless_one_is_noted():
    axes = {
        "y": ("y", [46, 45], {"units": "degrees_north"}),
        "x": ("x", [352, 353], {"units": "degrees_east"}),
    }
    grid = xr.DataArray(
        [[-30e3, -34e3], [-40e3, -44e3]], xr.Coordinates(axes), ("y", "x"), attrs={"units": "m"}
    )
    assert mohoscope.open_model(grid.rename("moho")).sample("moho", -8, 45) == pytest.approx(40)
    assert "no name and were taken as moho" in mohoscope.open_model(grid).assumptions[0]
    with pytest.raises(InputError, match="ndarray cannot be read"):
        mohoscope.open_model(grid.values)


@pytest.mark.parametrize("name", ["epcrust", "prem", "alps-hk-2020", "snu-rf"])
def test_an_item_s_own_dataset_comes_back_whole(name):
    opener = mohoscope.open_model if name in ("epcrust", "prem") else mohoscope.open_observations
    item = opener(name)
    xr.testing.assert_equal(opener(item.dataset).dataset, item.dataset)


def in_thousandths(dataset, unit, *names):
    return dataset.assign({name: (dataset[name] * 1000).assign_attrs(units=unit) for name in names})


def test_an_own_dataset_or_file_that_was_changed_to_other_units_is_converted(tmp_path):
    model = mohoscope.open_model("epcrust")
    mohoscope.write(model, tmp_path / "own.nc")
    with xr.open_dataset(tmp_path / "own.nc") as stored:
        in_thousandths(stored, "m", "moho").to_netcdf(tmp_path / "metres.nc")
    changed = in_thousandths(in_thousandths(model.dataset, "m", "moho"), "m/s", "vs_top", "vs_bottom")
    for read in map(mohoscope.open_model, (changed, tmp_path / "metres.nc")):
        assert read.sample("moho", 10, 46.5) == pytest.approx(47.528, abs=1e-3)
        assert read.sample("vs", 10, 46.5, 30) == pytest.approx(model.sample("vs", 10, 46.5, 30))

    points = mohoscope.open_observations("alps-hk-2020").dataset
    lengths = ["thickness", "thickness_plus", "elevation"]
    read = mohoscope.open_observations(in_thousandths(points, "m", *lengths))
    xr.testing.assert_allclose(read.dataset[lengths], points[lengths])

    slab = in_thousandths(model.map("vs", 3, region=(5, 15, 44, 48)).assign_coords(depth=3.0), "m", "depth")
    assert mohoscope.open_model(slab).dataset.depth.item() == 3


@pytest.mark.parametrize(("name", "factor"), [("moho", 1000), ("moho", -1), ("density_top", 1000)])
def test_an_own_dataset_of_impossible_size_is_refused(name, factor):
    dataset = mohoscope.open_model("epcrust").dataset
    with pytest.raises(InputError, match=f"has {name} of about .* which cannot be"):
        mohoscope.open_model(dataset.assign({name: factor * dataset[name]}))


def test_points_go_out_as_a_table_and_come_back_still_synthetic():
    points = mohoscope.open_observations("alps-hk-2020").with_attrs(synthetic=1)
    back = mohoscope.open_observations(points.to_dataframe())
    before, after = (mohoscope.misfit("epcrust", each)[0].to_dataframe() for each in (points, back))
    pd.testing.assert_frame_equal(before, after, check_dtype=False)
    assert back.synthetic


def test_receiver_functions_go_out_as_a_stream_and_come_back():
    stream = mohoscope.to_stream("pb01-rf")
    assert len(stream[0].times()) == len(stream[0].data) > 0
    (before,), (after,) = (mohoscope.hk_stack(each) for each in ("pb01-rf", stream))
    assert (after.thickness, after.vpvs, after.count) == (before.thickness, before.vpvs, before.count)


def test_stacks_are_written_as_moho_points(tmp_path):
    (stack,) = stacks = mohoscope.hk_stack("snu-rf")
    mohoscope.write(stacks, tmp_path / "hk.csv")
    assert mohoscope.open_observations(tmp_path / "hk.csv").dataset.thickness.item() == stack.thickness


def test_a_stream_of_the_package_rf_is_read_by_its_stats():
    start = obspy.UTCDateTime(2020, 1, 1)
    time = np.arange(-10, 40, 0.1)
    stats = {"station": "AB", "channel": "BHR", "delta": 0.1, "starttime": start, "onset": start + 10}
    stats |= {"type": "rf", "phase": "P", "slowness": 6.4, "back_azimuth": 80.0, "processing": ["trim"]}
    (row,) = (
        mohoscope.open_observations(obspy.Stream([obspy.Trace(0.5 * np.exp(-4 * time**2), stats)]))
        .to_dataframe()
        .itertuples()
    )
    assert (row.slowness, row.gauss, row.back_azimuth) == pytest.approx((6.4 / 111.195, 2, 80), rel=0.02)


@pytest.fixture(scope="module")
def client():
    """The bundled records, as an FDSN client would hand them over."""
    channels = seismograms.unpack(mohoscope.open_observations("pb01"))
    stream = obspy.Stream()
    for each in channels:
        stats = {"network": "CX", "station": "PB01", "channel": f"BH{each.component}", "delta": each.dt}
        stream += obspy.Trace(each.samples, stats | {"starttime": obspy.UTCDateTime(each.start)})
    place = channels[0].latitude, channels[0].longitude, 1000 * channels[0].elevation
    sensors = {
        c.component: Channel(f"BH{c.component}", "", *place, 0, azimuth=c.azimuth, dip=c.dip)
        for c in channels
    }
    inventory = Inventory([Network("CX", [Station("PB01", *place, channels=list(sensors.values()))])])
    events = []
    for each in {each.origin: each for each in channels}.values():
        where = {
            "longitude": each.event_longitude,
            "latitude": each.event_latitude,
            "depth": 1000 * each.event_depth,
        }
        origin = Origin(time=obspy.UTCDateTime(each.origin), **where)
        events.append(Event(origins=[origin], magnitudes=[Magnitude(mag=each.magnitude)]))
    return stream, inventory, Catalog(events)


def test_from_a_client_s_three_objects_to_receiver_functions_is_one_call(client):
    untouched = client[0].copy()
    found = mohoscope.receiver_functions(*client, quality="weak").dataset
    expected = mohoscope.receiver_functions("pb01", quality="weak").dataset
    assert found.label.values.tolist() == expected.label.values.tolist()
    assert found.radial.values == pytest.approx(expected.radial.values, abs=0.02, nan_ok=True)
    assert client[0] == untouched
    with pytest.raises(InputError, match="Inventory"):
        mohoscope.receiver_functions(client[0])


def test_the_readme_s_way_from_a_folder_of_sac_files_to_a_figure(tmp_path):
    for number, trace in enumerate(mohoscope.to_stream("snu-rf")):
        trace.write(str(tmp_path / f"{number}.sac"), "SAC")
    figure = mohoscope.plot(mohoscope.hk_stack(mohoscope.receiver_functions(tmp_path)))
    assert "29.5 ± 0.9 km" in figure.axes[0].texts[0].get_text()


@pytest.mark.parametrize("package", [mohoscope, compute])
def test_one_caller_s_change_reaches_no_other_and_shows_in_the_digest(package):
    model = package.open_model("epcrust")
    digest = model.digest
    model.dataset["moho"].values[:] += 10
    package.open_observations("alps-hk-2020").dataset["thickness"].values[:] = 0
    assert model.sample("moho", 9.5, 46.5) == pytest.approx(55.465) and model.digest != digest
    model.dataset["moho"] = model.dataset["moho"] - 20
    assert model.sample("moho", 9.5, 46.5) == pytest.approx(35.465)
    assert package.open_model("epcrust").digest == digest
    assert package.misfit("epcrust", "alps-hk-2020")[0].statistics()["rms"] == pytest.approx(4.42, abs=0.01)


def test_a_result_records_the_values_that_it_used_and_shares_none():
    model = mohoscope.open_model("iasp91")
    before = compute.delays.travel_times(model, 5), model.digest
    model.dataset["vs"].values[:] *= 0.95
    assert compute.delays.travel_times(model, 5) == pytest.approx(before[0] / 0.95, rel=1e-3)
    result = mohoscope.run("joint", start=model, moho_points=PICKS)
    assert model.digest in result.item.dataset.attrs["input_hashes"]
    for made in (result.item, mohoscope.compose("epcrust"), mohoscope.compare(["epcrust", "litho1"], "moho")):
        for array in made.dataset.data_vars.values():
            array.values[...] = 0
    assert mohoscope.open_model("iasp91").digest == before[1]


def test_a_column_is_the_model_s_own_with_sharp_steps():
    column = mohoscope.open_model("epcrust").column(9.5, 46.5)
    moho = float(column.moho)
    assert column.vs.sel(depth=moho - 1e-5, method="nearest") == pytest.approx(
        mohoscope.open_model("epcrust").sample("vs", 9.5, 46.5, "above moho")
    )
    assert column.vs.sel(depth=slice(moho, None)).isnull().all()
    assert mohoscope.open_model("iasp91").column(0, 0).vs.interp(depth=[19.99, 20.01]).values.tolist() == [
        3.36,
        3.75,
    ]
