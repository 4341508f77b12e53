"""The way from a scan to its page image, on which each leaf may be levelled by itself."""

from dataclasses import dataclass

import numpy as np

from .arrays import Affine, Points
from .geometry import apply, compose, invert
from .polygons import nearest


@dataclass(frozen=True)
class PageMap:
    """`own` has a map for each of the outlines in `leaves`, or is empty where `whole` holds for all."""

    whole: Affine
    leaves: tuple[Points, ...] = ()
    own: tuple[Affine, ...] = ()

    def of_leaf(self, leaf: int) -> Affine:
        """For what lies on that leaf."""
        return self.own[leaf] if self.own else self.whole

    def __call__(self, points: Points) -> Points:
        """Each point goes with the leaf that is nearest to it."""
        if not self.own:
            return apply(self.whole, points)
        return np.array([apply(own, points) for own in self.own])[nearest(self.leaves, points), np.arange(len(points))]

    def inverse(self) -> "PageMap":
        """From the image to the scan."""
        return PageMap(invert(self.whole), tuple(map(apply, self.own, self.leaves)), tuple(map(invert, self.own)))

    def then(self, matrix: Affine) -> "PageMap":
        """Followed by another map."""
        return PageMap(compose(matrix, self.whole), self.leaves, tuple(compose(matrix, own) for own in self.own))
