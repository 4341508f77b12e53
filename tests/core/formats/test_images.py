"""Encoding output images."""

import io

import cv2
import numpy as np
import pytest
from PIL import Image

from deslant_core.formats.images import png_of_writing


@pytest.mark.parametrize("bilevel", [False, True])
@pytest.mark.parametrize("shape", [(1, 1), (3, 13), (700, 1601), (2, 600_000)])
def test_a_png_of_writing_is_read_back_exactly(shape, bilevel):
    image = np.random.default_rng(0).integers(0, 256, (shape[0], shape[1] + 2), np.uint8)
    image = (np.where(image > 99, 255, 0).astype(np.uint8) if bilevel else image)[:, 1:-1]
    data = png_of_writing(image, bilevel=bilevel)
    Image.open(io.BytesIO(data)).verify()
    assert Image.open(io.BytesIO(data)).mode == ("1" if bilevel else "L")
    assert np.array_equal(cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED), image)
