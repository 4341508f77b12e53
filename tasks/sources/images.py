"""Getting a IIIF image at its full resolution: whole where the service gives it, or else in tiles."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from http import HTTPStatus
from itertools import islice
from pathlib import Path
from urllib.parse import unquote

from deslant_core.errors import ImageError
from deslant_core.formats import Mosaic, iiif
from deslant_core.formats.scans import Frame, check_frame, list_frames

from .access import Access, FetchError, Link
from .source import Receipt, naming

#: Pixels. The side of the largest piece that is asked for, and of the tiles of a service that names none.
_LARGEST_PIECE, _USUAL_TILE = 2048, 512
#: Of one image: 400 megapixels in tiles of 128.
_MOST_TILES = 25_000
#: After these answers, asking in another way is of no use.
_FINAL = (HTTPStatus.UNAUTHORIZED, HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
#: What servers answer for a region that lies outside the image.
_OUTSIDE = (HTTPStatus.BAD_REQUEST, HTTPStatus.INTERNAL_SERVER_ERROR)


class _DegradedError(FetchError):
    """A server that wants a login may lead to a small, blurred or marked copy. That is not the scan."""

    def __init__(self, link: Link, reached: Link) -> None:
        advice = "if the server wants a login, set DESLANT_TOKEN"
        super().__init__(link.shown, f"it leads to a degraded copy, {reached.shown}; {advice}")


def fetch_painting(access: Access, base: Link, painting: iiif.Painting, target: Path) -> Receipt:
    """Make `target` the image, or its region. References are followed from `base`."""
    address = painting.service or iiif.service_in(base.follow(str(painting.url)).address)
    part, remark = target.with_name(f"{target.stem}-part{target.suffix}"), None
    try:
        if address:
            link = base.follow(address)
            try:
                link, service = _ask(access, link, painting)
            except _DegradedError:
                raise
            except FetchError as error:
                if error.passing or not painting.url or (painting.service and error.status in (401, 403)):
                    raise
                if painting.service:
                    remark = f"its image service fails ({error.cause}), so it may be a small copy"
            else:
                return _Image(access, link, service, painting, part, target).fetch()
        return _plain(access, base.follow(str(painting.url)), painting, part, target, remark)
    finally:
        part.unlink(missing_ok=True)


def _ask(access: Access, link: Link, painting: iiif.Painting) -> tuple[Link, iiif.Service]:
    """The address to ask for pixels. The service's own id is often wrong, and counts only after a redirect to it."""
    asked = link.below("info.json")
    document = access.read(asked)
    with naming(asked):
        service = iiif.read_service(iiif.parse(document.data))
    is_other = _folder(document.link).rpartition("/")[2] != _folder(asked).rpartition("/")[2]
    if _folder(document.link) != _folder(asked) and (
        (is_other and service.offers_login) or _is_smaller((service.width, service.height), painting.size)
    ):
        raise _DegradedError(link, document.link)
    moved = service.id and f"{service.id.rstrip('/')}/info.json" == document.link.address
    return (document.link.follow(document.link.address.removesuffix("/info.json")) if moved else link), service


def _plain(
    access: Access, link: Link, painting: iiif.Painting, part: Path, target: Path, remark: str | None
) -> Receipt:
    reached, marks = access.save(link, part)
    if _path(reached) != _path(link) and _is_smaller(_size_of(access, link, part), painting.size):
        raise _DegradedError(link, reached)
    if painting.region:
        size = _size_of(access, link, part)
        _cut(link, part, size, painting.region.within(*size), target)
    else:
        os.replace(part, target)
    return Receipt(link.keyless if link.is_web else None, marks, remark)


class _Image:
    """One try at an image of a service. Nothing is carried over from other images, so it always gives the same file."""

    def __init__(
        self, access: Access, link: Link, service: iiif.Service, painting: iiif.Painting, part: Path, target: Path
    ) -> None:
        self._access, self._link, self._service, self._part, self._target = access, link, service, part, target
        self._size = service.width, service.height
        self._whole = (0, 0, *self._size)
        self._box = painting.region.within(*self._size) if painting.region else self._whole
        self._format = service.format_for("png" if painting.media_type == "image/png" else "jpg")
        self._faults: list[FetchError] = []
        self._piece_side, self._came_smaller = _LARGEST_PIECE, False
        self._elsewhere: Link | None = None  # where a request was redirected to, outside the service

    def fetch(self) -> Receipt:
        service, box = self._service, self._box
        if not all(box[2:]):
            raise FetchError(self._link.shown, "the region that the manifest names lies outside the image")
        _check_size(self._access, self._link, Frame(*box[2:]))
        receipt = self._at_once()
        for tile in () if receipt or self._is_overstated() else self._tiles():
            if receipt := self._stitched(tile, 1):
                break
        # A small copy is no answer to a fault that may pass.
        if not receipt and not any(fault.passing for fault in self._faults):
            receipt = self._smaller()
            if receipt and receipt.remark and self._elsewhere:
                raise _DegradedError(self._link, self._elsewhere)
        if not receipt:
            lacking = FetchError(
                self._link.shown, f"it offers no copy of its {service.width} x {service.height} pixels"
            )
            raise max([*self._faults, lacking], key=lambda fault: fault.passing)
        return receipt

    def _at_once(self) -> Receipt | None:
        service = self._service
        box = self._box if service.any_region else self._whole
        found = service.allows(*box[2:]) and self._first(service.requests(iiif.Piece(box, box[2:]), self._format))
        if not found:
            return None
        _, size, receipt = found
        if size[0] < box[2] - 1 or size[1] < box[3] - 1:  # capped in silence
            self._piece_side, self._came_smaller = min(_LARGEST_PIECE, *size), True
            return None
        self._keep(size, box)
        return receipt

    def _is_overstated(self) -> bool:
        """Whether the whole came smaller because its stated size is wrong. Then its last corner is missing."""
        service, side = self._service, min(self._piece_side, *self._size, _USUAL_TILE) // 2
        if not (self._came_smaller and service.any_region and side):
            return False
        last, first = ((x, y, side, side) for x, y in ((service.width - side, service.height - side), (0, 0)))
        if found := self._first(service.requests(iiif.Piece(last, last[2:]), self._format)):
            return not _agree(found[1], last[2:])
        if self._faults[-1].status in _OUTSIDE and self._first(
            service.requests(iiif.Piece(first, first[2:]), self._format)
        ):
            self._faults.clear()
            return True
        return False

    def _tiles(self) -> Iterator[tuple[int, int]]:
        """Large pieces spare the server requests. Its own tiles are the surest."""
        service = self._service
        own = service.tile if service.scale == 1 else None
        if not service.any_region:
            yield from filter(None, [own])
            return
        large, usual = (
            service.largest_square(self._piece_side),
            service.largest_square(min(self._piece_side, _USUAL_TILE)),
        )
        yield from dict.fromkeys([(large, large), own or (usual, usual)])

    def _stitched(self, tile: tuple[int, int], scale: int) -> Receipt | None:
        """None if the first tile is not to be had like this. After that, each one must come."""
        pieces = list(islice(self._service.grid(self._box, tile, scale), _MOST_TILES + 1))
        if len(pieces) > _MOST_TILES:
            self._faults.append(FetchError(self._link.shown, f"it has over {_MOST_TILES} tiles"))
            return None
        found = self._first(self._service.requests(pieces[0], self._format))
        if not found or not _agree(found[1], pieces[0].size):
            return None
        (form, size, receipt), mosaic = found, Mosaic(self._box, scale)
        for piece in pieces:
            link = self._link_to(self._service.requests(piece, self._format)[form])
            if piece is not pieces[0]:
                self._access.save(link, self._part)
                size = _size_of(self._access, link, self._part)
            if not _agree(size, piece.size):
                cause = f"the tile has {size[0]} x {size[1]} pixels, not {piece.size[0]} x {piece.size[1]}"
                raise FetchError(link.shown, cause)
            with _decoding(link):
                mosaic.add(self._part, piece.box)
        self._write(mosaic)
        return receipt

    def _smaller(self) -> Receipt | None:
        """The largest copy that there is, with a remark."""
        service, listed = self._service, next(iter(self._service.sizes), (0, 0))
        receipt, width = None, -(-service.width // service.scale)
        if service.tile and service.scale > 1 and width > listed[0]:
            receipt = self._stitched(service.tile, service.scale)
        if not receipt:
            capped = [
                f"full/{own}/0/{quality}.{self._format}" for quality in service.qualities for own in ("max", "full")
            ]
            sized = service.requests(iiif.Piece(self._whole, listed), self._format) if listed[0] else []
            if not (found := self._first(capped + sized if service.any_region else sized + capped)):
                return None
            _, size, receipt = found
            self._keep(size, self._whole)
            width = size[0]
        remark = f"the server gives it only {width} pixels wide, of {service.width}" if width < service.width else None
        return Receipt(receipt.probe, receipt.marks, remark)

    def _first(self, requests: Sequence[str]) -> tuple[int, tuple[int, int], Receipt] | None:
        """Which of these ways to ask gave an image, and its size."""
        for form, request in enumerate(requests):
            link = self._link_to(request)
            try:
                reached, marks = self._access.save(link, self._part)
                if not _path(reached).startswith(f"{_path(self._link)}/"):
                    self._elsewhere = reached
                return form, _size_of(self._access, link, self._part), Receipt(link.keyless, marks)
            except FetchError as error:
                if error.status in _FINAL:
                    raise
                self._faults.append(error)
                if error.passing:
                    break
        return None

    def _keep(self, size: tuple[int, int], shown: iiif.Box) -> None:
        """The file that has arrived shows this box of the image, at this size."""
        if shown == self._box:
            os.replace(self._part, self._target)
            return
        x, y, width, height = (round(own * size[0] / shown[2]) for own in self._box)
        _cut(self._link, self._part, size, (x, y, width, height), self._target)

    def _write(self, mosaic: Mosaic) -> None:
        self._access.check_stop()
        self._target.write_bytes(mosaic.png())

    def _link_to(self, request: str) -> Link:
        return self._link.below(request)


def _path(link: Link) -> str:
    """Without the host, which may change on the way."""
    return unquote(re.sub(r"^\w+://[^/?]*", "", link.keyless))


def _folder(link: Link) -> str:
    return _path(link).rpartition("/")[0]


def _is_smaller(size: tuple[int, int], stated: tuple[int, int]) -> bool:
    return max(size) < max(stated) - 1


def _agree(size: tuple[int, int], wanted: tuple[int, int]) -> bool:
    """Servers round in different ways."""
    return all(abs(own - other) <= 1 for own, other in zip(size, wanted, strict=True))


def _cut(link: Link, path: Path, size: tuple[int, int], box: iiif.Box, target: Path) -> None:
    if not all(box[2:]):
        raise FetchError(link.shown, "the region that the manifest names lies outside the image")
    mosaic = Mosaic(box)
    with _decoding(link):
        mosaic.add(path, (0, 0, *size))
    target.write_bytes(mosaic.png())


def _size_of(access: Access, link: Link, path: Path) -> tuple[int, int]:
    with _decoding(link):
        frame = list_frames(path)[0]
    _check_size(access, link, frame)
    return frame.width, frame.height


def _check_size(access: Access, link: Link, frame: Frame) -> None:
    with _decoding(link):
        check_frame(frame, access.settings.max_megapixels)


@contextmanager
def _decoding(link: Link) -> Iterator[None]:
    try:
        yield
    except ImageError as error:
        raise FetchError(link.shown, str(error)) from error
