import numpy as np
import pyproj
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from compute import InputError, Profile
from compute.earth import catalogue
from compute.earth.geodesy import Region, azimuth, destination, distance_km

SPHERE = pyproj.Geod(a=6371000, b=6371000)
places = st.tuples(st.floats(-180, 180), st.floats(-85, 85))


@given(places, places)
def test_distances_and_headings_match_proj(start, end):
    heading, _, metres = SPHERE.inv(*start, *end)
    assume(1e3 < metres < 19e6)
    assert distance_km(*start, *end) == pytest.approx(metres / 1000, abs=1e-6)
    assert np.cos(np.radians(azimuth(*start, *end) - heading)) == pytest.approx(1)
    assert distance_km(*destination(*start, heading, metres / 1000), *end) < 1e-4


@given(places, places, st.floats(0.01, 0.99), st.floats(-50, 50))
def test_a_point_beside_a_profile_projects_back(start, end, share, offset):
    heading, _, metres = SPHERE.inv(*start, *end)
    assume(2e5 < metres < 15e6)
    longitude, latitude, back = SPHERE.fwd(*start, heading, share * metres)
    profile = Profile((start, end))
    assert distance_km(*profile.locate(share * profile.length), longitude, latitude) < 1e-4
    left = SPHERE.fwd(longitude, latitude, back + 90, offset * 1000)[:2]
    assert profile.project(*left) == pytest.approx((share * profile.length, offset), abs=1e-4)


def test_named_profiles():
    assert len(catalogue.profiles()) == 15
    assert catalogue.profile("ecors-crop").length == pytest.approx(346.2, abs=0.05)
    assert catalogue.profile("TRANSALP").length == pytest.approx(289.1, abs=0.05)


def test_legs_add_up_and_the_outside_of_a_corner_belongs_to_it():
    profile = Profile.parse("0, 0; 1,0 1,0  1,1")
    assert profile.corners == pytest.approx([0, 111.195, 222.39], abs=0.01)
    assert profile.project(1.1, -0.1)[0] == pytest.approx(111.195, abs=0.01)
    assert np.isnan(profile.project([-0.1, 1], [0, 1.1])).all()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("8,46 8,46", "no length"),
        ("", "no length"),
        ("8,46 9", "not a point"),
        ("8,46 9,96", "not on the Earth"),
        ("0,0 180,0", "antipodes"),
        ("nan,1 2,2", "not on the Earth"),
    ],
)
def test_a_bad_path_says_why(text, cause):
    with pytest.raises(InputError, match=cause):
        Profile.parse(text)


def test_regions_overlap_across_a_seam():
    assert Region(350, 370, 40, 50).overlap(Region(-5, 20, 45, 60)) == (355, 370, 45, 50)
    assert Region(0, 10, 40, 50).overlap(Region(20, 30, 40, 50)) is None


def test_points_are_placed_alike_however_many_are_taken_at_once(monkeypatch):
    path = Profile.parse("5,46 8,45 9,47 12,46")
    longitude, latitude = np.meshgrid(np.linspace(4, 13, 11), np.linspace(44, 48, 7))
    whole = path.project(longitude, latitude)
    monkeypatch.setattr("compute.earth.profile._PAIRS_AT_ONCE", 12)
    np.testing.assert_allclose(path.project(longitude, latitude), whole, atol=1e-9)
    assert whole[0].shape == (7, 11) and np.isnan(whole[0]).any()
