"""Each way of moving pixels, against OpenCV's."""

import cv2
import numpy as np
import pytest

from deslant_core.imaging import Mesh, apply, framed, levelling, resample, runs_of, warp


def test_tiles_give_the_same_picture_as_one_warp(random, monkeypatch):
    image = (np.add.outer(np.arange(150), np.arange(190)) * 0.7).astype(np.uint8)
    matrix, size = framed(levelling(random.uniform(10, 170)), 190, 150)
    y, x = np.mgrid[:40, :300].astype(np.float32) * random.uniform(0.5, 0.7)
    x, y = x.astype(np.float32), y.astype(np.float32)
    whole = warp(image, matrix, size, 9), resample.sample(image, x, y, 9)
    monkeypatch.setattr(resample, "_LARGEST_SIDE", 100)
    monkeypatch.setattr(resample, "_TILE", 50)
    for tiled, expected in zip((warp(image, matrix, size, 9), resample.sample(image, x, y, 9)), whole, strict=True):
        assert np.abs(tiled.astype(int) - expected).mean() < 0.05


@pytest.mark.parametrize("most_deg", [4, 180])
def test_a_mesh_is_read_as_a_warp_does_it_and_filled_beyond_the_image(random, most_deg):
    source = cv2.GaussianBlur(random.integers(0, 256, (200, 120), np.uint8), (0, 0), 1.5)
    back = levelling(random.uniform(-most_deg, most_deg)) + np.c_[np.zeros((2, 2)), (60, 100)]
    across, down = int(random.choice([1, 5, 40])), int(random.integers(2, 9))
    places = apply(back, np.mgrid[: 131 + down, : 147 + across][::-1].transpose(1, 2, 0))
    mesh = Mesh(places[::down, ::across].copy(), across, down)
    cut = mesh.cut(source, 131, 147, 7)
    warped = cv2.warpAffine(source, back, (147, 131), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    beyond = np.maximum(-places, places - (119, 199)).max(axis=2)[:131, :147]
    assert cv2.absdiff(cut, warped)[beyond < -0.01].max() <= 1 and set(cut[beyond > 0.01]) == {7}
    mask = cv2.blur(random.random((131, 147)), (15, 3)) > 0.5
    assert np.abs(mesh.cut(source, 131, 147, 7, runs_of(mask)) - np.where(mask, cut, 7).astype(int)).max() <= 1


@pytest.mark.parametrize(("darken", "choose"), [(True, np.minimum), (False, lambda new, old: new)])
def test_a_mesh_is_drawn_inside_its_runs_only(random, darken, choose):
    source, target = random.integers(0, 256, (2, 50, 80), np.uint8)
    mask, expected = random.random((20, 37)) > 0.3, target.copy()
    np.copyto(expected[5:25, 9:46], choose(source[:20, :37], target[5:25, 9:46]), where=mask)
    mesh = Mesh(np.array([[[0, 0], [37, 0]], [[0, 20], [37, 20]]]) + 1e-4, 37, 20)
    mesh.draw(source, 0, runs_of(mask), target, (9, 5), darken=darken)
    assert np.array_equal(target, expected)


@pytest.mark.parametrize("place", [np.nan, np.inf, -1e30, 1e12])
def test_places_that_are_in_no_image_are_filled(place):
    assert (Mesh(np.full((2, 2, 2), place), 40, 9).cut(np.zeros((30, 50), np.uint8), 9, 40, 7) == 7).all()
