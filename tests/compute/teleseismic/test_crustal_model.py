import json

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from compute import InputError, Model, studies

REGION = (8.9, 9.1, 45.9, 46.1)


def uniform(depths=None, **fields):
    axes = {"latitude": [45.0, 47.0], "longitude": [8.0, 10.0], **({"depth": depths} if depths else {})}
    shape = [len(axis) for axis in axes.values()]
    return Model(
        xr.Dataset({name: (list(axes), np.broadcast_to(v, shape)) for name, v in fields.items()}, axes)
    )


def build(moho=31.0, **settings):
    return studies.run("crustal-model", moho=uniform(moho=moho), **{"region": REGION, **settings})


def column(result, longitude=9.0, latitude=46.0):
    return result.item.sample("vp", longitude, latitude, result.item.dataset["depth"].values)


def averages(cube):
    """By the midpoint rule on twenty steps a cell, which shares nothing with the builder's closed form."""
    vp, step = cube["vp"].values.reshape(cube.sizes["depth"], -1).astype(float), float(cube["depth"][1])
    times = sum(step / 20 / (vp[:-1] + share * np.diff(vp, axis=0)) for share in np.arange(0.025, 1, 0.05))
    in_crust = vp[1:] < 8.05
    return step * in_crust.sum(axis=0) / (times * in_crust).sum(axis=0)


def outlines(path, **rings):
    def square(half):
        return [
            [9 + half * east, 46 + half * north]
            for east, north in [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
        ]

    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Polygon", "coordinates": list(map(square, halves))},
        }
        for name, halves in rings.items()
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def test_the_demo_builds_the_papers_grid_and_keeps_the_average_in_every_column():
    cube = studies.run_demo("crustal-model").item.dataset
    assert cube["vp"].shape == (36, 331, 421)
    np.testing.assert_allclose(averages(cube), 6.1, rtol=1e-4)


def test_a_column_has_the_papers_velocities():
    vp = column(build())
    assert vp[[0, 15, 16, 35]] == pytest.approx([4.6, 6.5, 8.1, 8.2], abs=1e-5)
    assert np.ptp(np.diff(vp[1:16])) < 1e-5 and np.ptp(np.diff(vp[16:])) < 1e-5
    assert column(build(30.0))[15] == pytest.approx(8.1)


@given(moho=st.floats(8, 69), average=st.floats(5.8, 6.3), spacing=st.sampled_from([1.0, 2.0, 2.5]))
def test_any_crust_keeps_its_average(moho, average, spacing):
    np.testing.assert_allclose(
        averages(build(moho, average_vp=average, spacing=spacing).item.dataset), average, rtol=1e-4
    )


def test_basins_push_the_compensation_velocity_down(tmp_path):
    basins = outlines(tmp_path / "basins.geojson", Wide=[0.8, 0.4], Deep=[0.2])
    result = build(
        basins=basins,
        basin_thickness=[3, 8],
        basin_top_vp=[2.5],
        basin_bottom_vp=[4, 4.5],
        region=(8.2, 9.8, 45.1, 46.9),
        spacing=2,
    )
    plain = column(build())
    assert column(result)[:5] == pytest.approx([2.5, 3, 3.5, 4, plain[1]], abs=1e-4)
    assert column(result, 9.6)[:3] == pytest.approx([2.5, 3.5, plain[1]], abs=1e-4)
    assert column(result, 9.3) == pytest.approx(plain, abs=1e-5), "a hole is no basin"
    assert column(result)[15:] == pytest.approx(plain[15:], abs=1e-5)
    assert column(build(basement=uniform(basement=6.0)))[:4] == pytest.approx([3, 3.5, 4, plain[1]], abs=1e-4)
    with pytest.raises(InputError, match=r"3 values for 2 basins.*Wide, Deep"):
        build(basins=basins, basin_thickness=[1, 2, 3])


def test_a_body_replaces_only_crust_that_is_fast_enough_and_within_its_outline(tmp_path):
    body = uniform([0.0, 10.0, 12.0, 60.0], vp=[6.0, 6.0, 7.4, 7.4])
    outline = outlines(tmp_path / "body.geojson", Body=[0.2])
    result, plain = (
        build(body=body, body_min_vp=7, body_outline=outline, region=(8.5, 9.5, 45.9, 46.1)),
        column(build()),
    )
    assert column(result) == pytest.approx([*plain[:6], *[7.4] * 10, *plain[16:]], abs=1e-5)
    assert column(result, 9.4) == pytest.approx(plain, abs=1e-5)


def test_a_local_moho_sets_the_extent_and_is_not_extrapolated():
    with pytest.warns(UserWarning, match="outside the Moho"):
        model = build(region=None).item
    assert np.isfinite(model.sample("vp", [8.1, 9.9], [45.1, 46.9], 10)).all()
    assert np.isnan(model.sample("vp", 10.05, 46.9, 10))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"moho": 75.0}, "below the last node"),
        ({"region": (20, 21, 45, 46)}, "no Moho in this region"),
        ({"region": (-60, 60, 0, 80)}, "smaller region"),
        ({"average_vp": 7.9}, "No velocity"),
        ({"below_moho_vp": 6}, "must lie below"),
        ({"body": uniform(vp=6.0)}, "no Vp with depth"),
    ],
)
def test_what_cannot_be_built_is_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        build(**settings)
