import numpy as np
import pytest

from dashboard.features.three_d.scene.block import block_scene
from dashboard.features.three_d.scene.isosurface import isosurface
from dashboard.features.three_d.view import ThreeDView


def test_the_isosurface_of_a_sphere_has_its_area_and_skips_holes():
    radius = np.linalg.norm(np.indices((21, 21, 21)) - 10.0, axis=0)

    def area(values):
        vertices, triangles = isosurface(values, 7.3)
        first, second, third = np.moveaxis(vertices[triangles], 1, 0)
        normals = np.cross(second - first, third - first)
        assert (np.sum(normals * (first - 10), axis=1) >= 0).all()
        return np.linalg.norm(normals, axis=1).sum() / 2

    assert area(radius) == pytest.approx(4 * np.pi * 7.3**2, rel=0.01)
    radius[11:] = np.nan
    assert area(radius) == pytest.approx(2 * np.pi * 7.3**2, rel=0.01)


def test_the_isosurface_of_a_layered_model_is_its_interface(library):
    scene = block_scene(ThreeDView(model="iasp91", iso=4.1, bottom=60), library)
    assert scene.isosurface.vertices[2] == pytest.approx(35, abs=1)
