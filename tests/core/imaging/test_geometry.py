"""Seeded properties of the maps and outlines."""

import cv2
import numpy as np
import shapely

from deslant_core.formats.layouts.outlines import whole_baseline, whole_outlines
from deslant_core.imaging import (
    LineFrame,
    LineMap,
    apply,
    corners,
    framed,
    levelling,
    resample,
    runs_of,
    sample_columns,
    thinned,
)


def test_a_framed_map_cuts_nothing_off(random):
    matrix, size = framed(np.eye(2, 3) + random.normal(0, 0.6, (2, 3)), 300, 200)
    moved = apply(matrix, corners(300, 200))
    assert (moved > -1e-5).all() and (moved < np.array(size) - 1 + 1e-5).all()


def test_a_line_frame_is_invertible_and_zero_on_the_baseline(random):
    baseline = apply(levelling(random.uniform(-180, 180)), np.c_[np.arange(8) * 50, random.normal(0, 4, 8)])
    frame, points = LineFrame(baseline, random.uniform(-55, 55)), random.uniform(-40, 400, (30, 2))
    np.testing.assert_allclose(frame.from_image(frame.to_image(*points.T)), points, atol=1e-6)
    np.testing.assert_allclose(frame.from_image(baseline)[:, 1], 0, atol=1e-6)


def test_a_line_map_is_invertible_and_survives_thinning(random):
    x = np.arange(400.0)
    lean, sag = 30 * np.sin(x / 90 + random.random()), 9 * np.sin(x / 70 + random.random())
    top, bottom = np.c_[2 * x + lean, sag], np.c_[2 * x - lean, 100 + sag]
    full, thin = LineMap(400, 64, x, top, bottom), thinned(400, 64, x, top, bottom, 0.1)
    points = random.uniform((0, 0), (399, 63), (50, 2))
    assert len(thin.columns) < 80
    np.testing.assert_allclose(thin.to_scan(points), full.to_scan(points), atol=0.11)
    np.testing.assert_allclose(thin.from_scan(thin.to_scan(points)), points, atol=0.01)


def test_any_points_become_a_valid_outline_and_baseline_inside_the_image(random):
    limit = np.array([99, 49])
    kinds = [(1, 1), (2, 50), (3, 0.3), (3, 20), (6, 2), (12, 40), (40, 200)] * 5
    shapes = [random.uniform(-20, 120, 2) + random.normal(0, spread, (count, 2)) for count, spread in kinds]
    for points, outline in zip(shapes, whole_outlines(shapes, limit), strict=True):
        baseline = whole_baseline(points, limit)
        np.testing.assert_array_equal(outline, whole_outlines([points], limit)[0])
        assert shapely.Polygon(outline).is_valid and len(np.unique(baseline, axis=0)) >= 2
        assert all(p.dtype.kind == "i" and (p >= 0).all() and (p <= limit).all() for p in (outline, baseline))


def test_tiles_give_the_same_picture_as_one_warp(random, monkeypatch):
    image = (np.add.outer(np.arange(150), np.arange(190)) * 0.7).astype(np.uint8)
    matrix, size = framed(levelling(random.uniform(-30, 30)), 190, 150)
    y, x = np.mgrid[:40, :300].astype(np.float32) * random.uniform(0.5, 0.7)
    x, y = x.astype(np.float32), y.astype(np.float32)
    whole = resample.warp(image, matrix, size, 9), resample.sample(image, x, y, 9)
    monkeypatch.setattr(resample, "_LARGEST_SIDE", 100)
    monkeypatch.setattr(resample, "_TILE", 50)
    for tiled, expected in zip(
        (resample.warp(image, matrix, size, 9), resample.sample(image, x, y, 9)), whole, strict=True
    ):
        assert np.abs(tiled.astype(int) - expected).mean() < 0.05


def test_columns_are_sampled_as_a_warp_does_it_and_filled_beyond_the_image(random):
    source = cv2.GaussianBlur(random.integers(0, 256, (200, 120), np.uint8), (0, 0), 1.5)
    back, step = levelling(random.uniform(-180, 180)) + np.c_[np.zeros((2, 2)), (60, 100)], int(random.integers(2, 9))
    places = apply(back, np.mgrid[: 131 + step, :147][::-1].transpose(1, 2, 0))
    sampled = sample_columns(source, places[::step].copy(), step, 131, 7)
    warped = cv2.warpAffine(source, back, (147, 131), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    beyond = np.maximum(-places, places - (119, 199)).max(axis=2)[:131]
    assert np.abs(sampled.astype(int) - warped)[beyond < -0.01].max() <= 1
    assert set(sampled[beyond > 0.01]) == {7}
    mask = cv2.blur(random.random((131, 147)), (15, 3)) > 0.5
    assert np.array_equal(
        sample_columns(source, places[::step].copy(), step, 131, 7, runs_of(mask)), np.where(mask, sampled, 7)
    )


def test_a_frame_bends_its_points_as_its_baseline_does_in_any_order(random):
    x = np.sort(random.uniform(0, 300, 7))
    y = np.r_[0, random.uniform(-9, 9, 5), 0]
    u, v = random.uniform(-50, 350, (2, 200))
    expected = np.c_[x[0] + u, v + np.interp(x[0] + u, x, y)]
    np.testing.assert_allclose(LineFrame(np.c_[x, y]).to_image(u, v), expected, atol=1e-6)
