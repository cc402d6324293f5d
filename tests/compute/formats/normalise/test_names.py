import pytest

from compute.formats.normalise.names import hint


@pytest.mark.parametrize(
    ("description", "field"),
    [
        ("Velocity (km/s)", None),
        ("velocity [km s-1]", None),
        ("Time (s)", None),
        ("P (km/s)", "vp"),
        ("S (km/s)", "vs"),
        ("S-wave speed in m/s", "vs"),
    ],
)
def test_the_s_of_a_unit_names_no_wave(description, field):
    assert hint(description) == field
