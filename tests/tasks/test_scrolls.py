"""Pages that are ten times as long as usual."""

import cv2
import numpy as np
import pytest
from support import run_here

from deslant_core import estimate_page_slant, open_results, process_page
from deslant_core.synthetic import draw_page


def dots(image):
    """The centres of the small, solid marks."""
    _, _, stats, centres = cv2.connectedComponentsWithStats((image < 110).astype(np.uint8))
    return centres[(stats[:, 2:4].max(axis=1) < 9) & (stats[:, 4] > 5)]


@pytest.mark.parametrize("turns", [0, 1])
def test_a_scroll_is_upright_in_an_image_of_its_own_size_and_maps_back(tmp_path, turns):
    leaf = draw_page(slant_deg=35, lines=9, body=20).image
    scan = np.ascontiguousarray(np.rot90(np.tile(leaf, (10, 1)), turns))
    (tmp_path / "scans").mkdir()
    cv2.imwrite(str(tmp_path / "scans" / "scroll.png"), scan)
    row = run_here(tmp_path / "scans", tmp_path / "out")["scroll.png"]
    image = cv2.imread(str(tmp_path / "out" / row["image"]), 0)
    assert (row["image_kind"], row["line_count"], row["needs_review"]) == ("layout", 90, False)
    assert image.size < 1.1 * scan.size and abs(estimate_page_slant(image).degrees) < 2
    back = open_results(tmp_path / "out").page_to_scan(row["page_id"], dots(image))
    assert np.ptp(back[:, 1 - turns]) > 9 * len(leaf)
    assert np.quantile(np.linalg.norm(back[:, None] - dots(scan), axis=2).min(axis=1), 0.95) < 1


def test_a_long_page_with_sloping_lines_is_not_levelled_into_a_huge_canvas():
    scan = np.tile(draw_page(slant_deg=0, skew_deg=4, lines=9, body=10).image, (24, 1))
    page = process_page(scan)
    assert page.image.shape == scan.shape and len(page.lines) == 24 * 9
