"""Each way of moving pixels, against OpenCV's."""

import os
import subprocess
import sys

import cv2
import numpy as np
import pytest

from deslant_core.imaging import Keep, Mesh, apply, framed, invert, levelling, resample, runs_of, warp
from deslant_core.imaging.stretching import keeps_axes
from deslant_core.imaging.turning import stays_level

SHAPES = [(1, 1), (1, 70), (40, 1), (2, 2), (9, 31), (33, 32), (60, 150)]


def off_from_opencv(random, shape, matrix):
    image, size = random.integers(0, 256, shape, np.uint8), (int(random.integers(1, 200)), int(random.integers(1, 90)))
    return cv2.absdiff(warp(image, matrix, size, 77), cv2.warpAffine(image, matrix, size, borderValue=(77,))).max()


def test_a_stretched_image_is_opencvs_up_to_its_edges(random):
    for shape in SHAPES:
        scales = random.choice([-1, 1], 2) * random.choice([0.5, 1, *random.uniform(0.5, 4, 3)], 2)
        matrix = np.c_[np.diag(scales), random.uniform(-9, 9, 2) - np.minimum(scales, 0) * shape[::-1]]
        assert keeps_axes(invert(matrix)) and off_from_opencv(random, shape, matrix) <= 2


def test_so_is_one_that_is_turned_a_little_and_sheared(random):
    for shape in SHAPES:
        matrix = np.array([[1, random.uniform(-1, 1)], [0, 1]]) @ levelling(random.uniform(-7, 7))
        matrix[:, 2] = random.uniform(-20, 20, 2)
        assert stays_level(invert(matrix)) and off_from_opencv(random, shape, matrix) <= 2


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


@pytest.mark.parametrize(("keep", "choose"), [(Keep.DARKER, np.minimum), (Keep.LIGHTER, np.maximum)])
def test_a_mesh_is_drawn_inside_its_runs_only(random, keep, choose):
    source, target = random.integers(0, 256, (2, 50, 80), np.uint8)
    mask, expected = random.random((20, 37)) > 0.3, target.copy()
    np.copyto(expected[5:25, 9:46], choose(source[:20, :37], target[5:25, 9:46]), where=mask)
    Mesh.of(np.eye(2, 3) + [[0, 0, 1e-4]], 20, 37).draw(source, 0, runs_of(mask), target, (9, 5), keep)
    assert np.array_equal(target, expected)


@pytest.mark.parametrize("place", [np.nan, np.inf, -1e30, 1e12])
def test_places_that_are_in_no_image_are_filled(place):
    assert (Mesh(np.full((2, 2, 2), place), 40, 9).cut(np.zeros((30, 50), np.uint8), 9, 40, 7) == 7).all()
    for matrix in (np.eye(2, 3), levelling(3)):
        matrix[:, 2] = place
        assert warp(np.zeros((30, 50), np.uint8), matrix, (40, 9), 7).shape == (9, 40)


def test_a_processor_without_newer_instructions_gives_the_same_picture(tmp_path):
    code = """
import sys, numpy
from deslant_core.imaging import scaling, warp
image = numpy.random.default_rng(0).integers(0, 256, (30, 90), numpy.uint8)
sys.stdout.buffer.write(warp(image, scaling(0.625), (50, 20), 0))
"""
    plain = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    own, other = (subprocess.check_output([sys.executable, "-c", code], env=os.environ | more) for more in ({}, plain))
    assert own == other and len(own) == 1000
