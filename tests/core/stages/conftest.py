import pytest
from drawn import BODY, SLANT

from deslant_core import process_page
from deslant_core.synthetic import draw_page


@pytest.fixture(scope="session")
def page():
    return draw_page(slant_deg=SLANT, lines=9, body=BODY, seed=4)


@pytest.fixture(scope="session")
def plain(page):
    return process_page(page.image)
