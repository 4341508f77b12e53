"""An image service's `info.json`, and the requests that it allows."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ....errors import SourceError
from .regions import Box
from .values import Node, id_of, many, nodes, number, type_of

#: The request for a whole, unturned image, at any size.
_REQUEST = re.compile(r"(.+)/full/(?:full|max|pct:[\d.]+|[!^]*\d*,\d*)/0/(?:default|native|colou?r|gr[ae]y)(?:\.\w+)?")
#: The qualities that keep the tones, from the best down.
_QUALITIES = ("default", "native", "color", "gray", "grey")
#: The formats that are worth asking for.
_FORMATS = ("jpg", "png", "tif", "webp")


@dataclass(frozen=True)
class Piece:
    """A `box` of the image, and the `size` at which it is asked for."""

    box: Box
    size: tuple[int, int]


@dataclass(frozen=True)
class Service:
    """`tile` is in the image's pixels divided by `scale`, the finest that is offered. A limit of 0 is none."""

    id: str | None
    version: int
    width: int
    height: int
    any_region: bool
    limits: tuple[int, int, int]  # width, height and area
    tile: tuple[int, int] | None
    scale: int
    sizes: tuple[tuple[int, int], ...]
    formats: tuple[str, ...]
    preferred: tuple[str, ...]
    offers_login: bool
    qualities: tuple[str, ...]  # its words for the image as it is, the likelier one first

    def allows(self, width: int, height: int) -> bool:
        """Whether an answer of this size is within the stated limits."""
        wanted = width, height, width * height
        return all(not most or own <= most for own, most in zip(wanted, self.limits, strict=True))

    def largest_square(self, most: int) -> int:
        """The side of the largest piece that is allowed, in whole tiles if one fits."""
        side = min(own or most for own in (most, *self.limits[:2], math.isqrt(self.limits[2])))
        step = self.tile[0] if self.tile else 1
        return side // step * step or side

    def format_for(self, wanted: str) -> str:
        """The service's own choice, or else the one that is `wanted` if it is offered, or else JPEG."""
        return next((own for own in (*self.preferred, *{wanted} & {*self.formats}) if own in _FORMATS), "jpg")

    def requests(self, piece: Piece, extension: str) -> list[str]:
        """The ways to ask for a piece, the canonical one first. A static server knows only one of them."""
        whole, (width, height) = piece.box == (0, 0, self.width, self.height), piece.size
        scaled = [f"{width},{height}", f"{width},"] if self.version == 3 else [f"{width},", f"{width},{height}"]
        unscaled = [] if piece.size != piece.box[2:] else ["max"] if self.version == 3 else ["full"]
        region = "full" if whole else ",".join(map(str, piece.box))
        sizes = unscaled + scaled if whole else scaled + unscaled
        return [f"{region}/{size}/0/{quality}.{extension}" for quality in self.qualities for size in sizes]

    def grid(self, box: Box, tile: tuple[int, int], scale: int = 1) -> Iterator[Piece]:
        """The tiles that the box touches, row by row. Those at the image's edges are smaller."""
        across, down = tile[0] * scale, tile[1] * scale
        for y in range(box[1] // down * down, box[1] + box[3], down):
            for x in range(box[0] // across * across, box[0] + box[2], across):
                width, height = min(across, self.width - x), min(down, self.height - y)
                yield Piece((x, y, width, height), (-(-width // scale), -(-height // scale)))


def read_service(root: Node) -> Service:
    """Of Image API 1, 2 or 3."""
    width, height = number(root.get("width")), number(root.get("height"))
    if not (width and height):
        raise SourceError("it states no width and height")
    profiles = many(root.get("profile"))
    facts = {key: value for own in (*profiles, root) if isinstance(own, dict) for key, value in own.items()}
    named = " ".join([type_of(root), *(own for own in (*profiles, *many(root.get("@context"))) if type(own) is str)])
    version = 3 if re.search("image/3|Service3", named) else 1 if re.search("image/1|image-api", named) else 2
    level = int(found[1]) if (found := re.search(r"level(\d)", named)) else 1
    old = {
        "width": root.get("tile_width"),
        "height": root.get("tile_height"),
        "scaleFactors": root.get("scale_factors"),
    }
    tiles = [
        (
            min(filter(None, map(number, many(own.get("scaleFactors")))), default=1),
            (side, number(own.get("height")) or side),
        )
        for own in (*nodes(root.get("tiles")), old)
        if (side := number(own.get("width")))
    ]
    scale, tile = min(tiles, key=lambda own: (own[0], -own[1][0]), default=(1, None))
    sizes = {(number(own.get("width")), number(own.get("height"))) for own in nodes(root.get("sizes"))}
    widest, area = number(facts.get("maxWidth")), facts.get("maxArea")
    return Service(
        id_of(root),
        version,
        width,
        height,
        level > 0 or "regionByPx" in _words(facts, "supports", "extraFeatures"),
        (widest, number(facts.get("maxHeight")) or widest, area if type(area) is int and area > 0 else 0),
        tile,
        scale,
        tuple(sorted(filter(all, sizes), reverse=True)),
        (*_words(facts, "formats", "extraFormats"), *["png"] * (level == 2)),
        _words(facts, "preferredFormats"),
        bool(re.search(r"iiif\.io/api/auth/|Auth\w*Service", str(root.get("service")))),
        _qualities("native" if version == 1 else "default", _words(facts, "qualities", "extraQualities")),
    )


def _qualities(standard: str, listed: tuple[str, ...]) -> tuple[str, ...]:
    """Most list only those that they offer besides the standard one. `native` is listed in its place."""
    if standard in listed or not (best := next((own for own in _QUALITIES if own in listed), None)):
        return (standard,)
    return (best, standard) if best in _QUALITIES[:2] else (standard, best)


def service_in(url: str) -> str | None:
    """The service that an image's address would belong to, by its form.

    >>> service_in("https://example.org/iiif/f1/full/pct:25/0/default.jpg")
    'https://example.org/iiif/f1'
    """
    return found[1] if (found := _REQUEST.fullmatch(url)) else None


def _words(facts: Node, *keys: str) -> tuple[str, ...]:
    return tuple(str(word) for key in keys for word in many(facts.get(key)))
