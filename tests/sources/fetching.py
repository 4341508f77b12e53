"""Listing and fetching in this process, without Prefect."""

from types import SimpleNamespace

import cv2
import numpy as np
from support import catalogue_of

from deslant.tasks.sources import Fetcher, Store, Wish, open_source
from deslant_core import Settings


def contents(location, **settings):
    with open_source(location, Settings(**settings)) as source:
        return source.contents()


def members(location, **settings):
    with open_source(location, Settings(**settings)) as source:
        return source.members()


def fetch(location, out, **settings):
    """For each page, in order: its file, or its error."""
    with open_source(location, Settings(**settings)) as source, catalogue_of(out) as catalogue:
        items, store = source.contents().items, Store(catalogue)
        fetcher = Fetcher("test", source, store, [Wish(item) for item in items])
        fetcher.run(is_last_try=True)
        assert fetcher.error is None and not list(catalogue.workspace.scratch.iterdir())
    errors = {own.item.name: own.error for own in fetcher.arrivals}
    assert all(store.path(item).exists() != bool(errors[item.name]) for item in items)
    return [
        SimpleNamespace(
            path=store.path(item), error=errors[item.name], remark=getattr(store.kept(item), "remark", None)
        )
        for item in items
    ]


def picture(width=700, height=520, seed=0):
    """Smooth enough for JPEG, and different everywhere."""
    coarse = np.random.default_rng(seed).integers(0, 256, (height // 20 + 2, width // 20 + 2, 3), np.uint8)
    return cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC)


def encoded(image, suffix=".png"):
    return cv2.imencode(suffix, image)[1].tobytes()


def pixels(page):
    assert page.error is None
    return cv2.imdecode(np.fromfile(page.path, np.uint8), cv2.IMREAD_COLOR)
