"""Getting the full resolution from IIIF image services."""

import json

import cv2
import numpy as np
import pytest
from fetching import encoded, fetch, picture, pixels
from iiif.static import IIIFStatic
from library import mets

from deslant_core.formats import Mosaic, iiif

IMAGE = picture()
HEIGHT, WIDTH = IMAGE.shape[:2]
PART = {"type": "ImageApiSelector", "region": "300,100,350,400"}


@pytest.fixture
def get(library, tmp_path):
    library.put("images/a.png", encoded(IMAGE))
    return lambda body, **settings: fetch(library.manifest("m.json", [body]), tmp_path / "out", **settings)[0]


def is_like(found, image):
    """But for JPEG's loss. A shift by two pixels gives over twice this."""
    return found.shape == image.shape and np.abs(found.astype(int) - image).mean() < 3.5


def stating(library, **facts):
    """A rule that adds to each info.json."""
    return lambda request: library.unruled(request.path).json | facts if request.path.endswith("info.json") else None


def region_of(request):
    region = request.path.split("/")[-4]
    return (0, 0, WIDTH, HEIGHT) if region == "full" else tuple(map(int, region.split(",")))


@pytest.mark.parametrize(("version", "asked"), [(1, "full/0/native"), (2, "full/0/default"), (3, "max/0/default")])
def test_the_service_is_asked_and_not_the_small_copy(library, get, version, asked):
    assert (pixels(get(library.image("a", version))) == IMAGE).all()
    assert library.paths()[1:] == [f"/v{version}/a/info.json", f"/v{version}/a/full/{asked}.png"]


def test_jpeg_is_the_default_and_a_service_is_known_by_the_images_address(library, get):
    page = get(f"{library.url}/v2/a/full/pct:25/0/default.jpg")
    assert is_like(pixels(page), IMAGE) and page.path.read_bytes()[:2] == b"\xff\xd8"


@pytest.mark.parametrize("limit", [{"maxWidth": 600}, {"maxArea": 300 * 300}, {"maxWidth": 900, "maxHeight": 100}])
def test_stated_limits_are_kept(library, get, limit):
    library.rule = stating(library, **limit)
    assert (pixels(get(library.image("a"))) == IMAGE).all()
    sizes = [tuple(map(int, path.split("/")[-3].split(","))) for path in library.paths()[2:]]
    assert all(w <= limit.get("maxWidth", w) and h <= limit.get("maxHeight", h) for w, h in sizes)
    assert max(w * h for w, h in sizes) <= limit.get("maxArea", WIDTH * HEIGHT - 1)


@pytest.mark.parametrize("answer", ["capped", 400, 403, 500])
def test_tiles_are_stitched_where_a_large_image_is_capped_in_silence_or_refused(library, get, answer):
    def rule(request):
        if request.path.endswith(".png") and max((box := region_of(request))[2:]) > 400:
            x, y, width, height = box
            scale = 400 / max(width, height)
            small = cv2.resize(IMAGE[y : y + height, x : x + width], None, fx=scale, fy=scale)
            return encoded(small) if answer == "capped" else ("no", answer)
        return None

    library.rule = rule
    page = get(library.image("a", 2))
    assert (pixels(page) == IMAGE).all() and page.remark is None


@pytest.mark.parametrize("version", ["1.1", "2.1", "3.0"])
def test_static_tiles_of_level_0(library, get, version):
    IIIFStatic(
        dst=str(library.folder / "tiles"), tilesize=256, api_version=version, prefix="http://localhost:1"
    ).generate(str(library.folder / "images/a.png"), "a")
    body = {"id": f"{library.url}/none.jpg", "service": {"@id": f"{library.url}/tiles/a"}}
    assert is_like(pixels(get(body)), IMAGE)
    library.paths()
    assert is_like(pixels(get({"type": "SpecificResource", "source": body, "selector": PART})), IMAGE[100:500, 300:650])
    assert not [path for path in library.paths() if "/a/0," in path]  # the tiles beside the region


@pytest.mark.parametrize(("width", "height"), [(WIDTH, HEIGHT), (350, 260)])
def test_listed_sizes_of_level_0(library, get, width, height):
    sizes = [{"width": 70, "height": 52}, {"width": width, "height": height}]
    info = {"profile": ["http://iiif.io/api/image/2/level0.json"], "width": WIDTH, "height": HEIGHT, "sizes": sizes}
    library.put("s/info.json", info)
    library.put(f"s/full/{width},/0/default.jpg", encoded(cv2.resize(IMAGE, (width, height)), ".jpg"))
    page = get({"service": f"{library.url}/s"})
    assert pixels(page).shape == (height, width, 3)
    assert page.remark == (None if width == WIDTH else "the server gives it only 350 pixels wide, of 700")


def test_a_region_is_cut_with_a_service_or_without(library, get):
    for source in (library.image("a"), {"id": f"{library.url}/images/a.png", "type": "Image"}):
        assert (
            pixels(get({"type": "SpecificResource", "source": source, "selector": PART})) == IMAGE[100:500, 300:650]
        ).all()
    assert "outside the image" in get({"id": f"{library.url}/images/a.png#xywh=900,0,5,5"}).error


@pytest.mark.parametrize("answer", [("gone", 404), encoded(IMAGE[:9, :9]), encoded(IMAGE[:256, :256])[:4000]], ids=len)
def test_a_bad_tile_fails_the_page_and_leaves_no_hole(library, get, answer):
    limited = stating(library, maxWidth=256)
    library.rule = lambda request: answer if "/256,256,256,256/" in request.path else limited(request)
    assert f"{library.url}/v3/a/256,256,256,256/" in get(library.image("a")).error


def test_a_fault_that_may_pass_gives_no_small_copy(library, get, hasty):
    small = encoded(IMAGE[::2, ::2])
    library.rule = lambda request: (
        None if request.path.endswith("json") else small if "/full/" in request.path else ("", 500)
    )
    assert "500 Internal Server Error" in get(library.image("a")).error


def test_a_dead_service_leaves_the_plain_image_with_a_remark(library, get):
    page = get({"id": f"{library.url}/images/a.png", "service": {"@id": f"{library.url}/gone"}})
    assert (pixels(page) == IMAGE).all() and "may be a small copy" in page.remark


def test_an_outsize_image_is_refused_without_asking_for_pixels(library, get):
    library.rule = stating(library, width=90_000, height=90_000)
    assert "max_megapixels" in get(library.image("a")).error
    assert library.paths() == ["/m.json", "/v3/a/info.json"]


def test_countless_tiles_are_not_asked_for(library, get):
    library.rule = stating(library, maxWidth=1, tiles=[{"width": 1}])
    get(library.image("a"))
    assert library.paths()[2:] == ["/v3/a/full/max/0/default.png"]


def test_tiles_cover_any_region_exactly(tmp_path, random):
    width, height, across, down = map(int, random.integers(20, 150, 4))
    image, scale = picture(width, height), int(random.choice([1, 1, 2, 4]))
    x, y = int(random.integers(width)), int(random.integers(height))
    box = x, y, int(random.integers(1, width - x + 1)), int(random.integers(1, height - y + 1))
    service, mosaic = iiif.read_service({"width": width, "height": height}), Mosaic(box, scale)
    small = image[::scale, ::scale]
    for piece in service.grid(box, (across // 3, down // 3), scale):
        left, top = piece.box[0] // scale, piece.box[1] // scale
        assert piece.box[0] < x + box[2] and piece.box[0] + piece.box[2] > x and piece.box[0] + piece.box[2] <= width
        (tmp_path / "tile").write_bytes(encoded(small[top : top + piece.size[1], left : left + piece.size[0]]))
        mosaic.add(tmp_path / "tile", piece.box)
    wanted = small[y // scale : -(-(y + box[3]) // scale), x // scale : -(-(x + box[2]) // scale)]
    assert np.array_equal(cv2.imdecode(np.frombuffer(mosaic.png(), np.uint8), cv2.IMREAD_COLOR), wanted)


def test_a_box_on_the_canvas_holds_what_a_viewer_paints_there(random):
    width, height, left, top, across, down = map(int, random.integers(40, 200, 6))
    turns, mirrored = int(random.integers(4)), bool(random.integers(2))
    corners = np.sort([random.choice(range(0, size, 8), 2, replace=False) for size in (width, height)]).T
    image, painted = np.zeros((height, width), np.uint8), np.zeros((400, 400), np.uint8)
    image[corners[0, 1] : corners[1, 1] + 1, corners[0, 0] : corners[1, 0] + 1] = 255
    shown = np.rot90(image[:, ::-1] if mirrored else image, -turns)
    painted[top : top + down, left : left + across] = cv2.resize(shown, (across, down), interpolation=cv2.INTER_AREA)
    body = {"type": "SpecificResource", "source": "a.png", "selector": {"rotation": f"{'!' * mirrored}{90 * turns}"}}
    painting = {"body": body, "target": f"c#xywh={left},{top},{across},{down}"}
    root = json.dumps({"items": [{"id": "c", "width": 400, "height": 400, "items": [{"items": [painting]}]}]})
    (canvas,) = iiif.read_manifest(iiif.parse(root.encode())).canvases
    assert canvas.box_around(corners, width, height) == pytest.approx(cv2.boundingRect(painted), abs=2)


def test_a_quality_that_the_service_offers_is_asked_for(library, get):
    def rule(request):
        if request.path.endswith("native.png"):
            return library.unruled(request.path.replace("native", "default"))
        facts = stating(library, profile=[{"qualities": ["native"], "formats": ["png"]}])
        return ("", 400) if "default" in request.path else facts(request)

    library.rule = rule
    assert (pixels(get(library.image("a", 2))) == IMAGE).all() and len(library.paths()) == 3


@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_stated_size_that_is_wrong_does_no_harm(library, get, factor):
    library.rule = stating(library, width=int(WIDTH * factor), height=int(HEIGHT * factor))
    assert (pixels(get(library.image("a", 2))) == IMAGE).all()


def test_a_mets_link_to_a_reduced_copy_leads_to_the_whole_image(library, tmp_path):
    library.put("images/a.png", encoded(IMAGE))
    url = library.put("mets.xml", mets({"DEFAULT": [f"{library.url}/v2/a/full/100,/0/default.jpg"]}))
    assert is_like(pixels(fetch(url, tmp_path / "out")[0]), IMAGE)


def test_a_cookie_with_a_domain_is_sent_back(library, tmp_path):
    def rule(request):
        if request.path == "/m.json":
            (answer := library.unruled(request.path)).set_cookie("pass", "yes", domain="localhost")
            return answer
        return None if request.cookies.get("pass") else ("", 403)

    library.put("a.png", encoded(IMAGE))
    url, library.rule = library.manifest("m.json", ["a.png"]).replace("127.0.0.1", "localhost"), rule
    assert (pixels(fetch(url, tmp_path / "out")[0]) == IMAGE).all()


def test_ranges_of_either_version_become_sections():
    def named(sections):
        return [(own.title, own.pages, named(own.sections)) for own in sections]

    inner = {"@id": "r2", "label": "Letter", "canvases": ["c2#xywh=0,0,9,9"]}
    nested = {"type": "Range", "label": {"en": ["Letter"]}, "items": [{"id": "c2", "type": "Canvas"}]}
    for structures in (
        [inner, {"@id": "r1", "label": "Box", "canvases": ["c1"], "ranges": ["r2"]}],
        [{"@id": "r1", "label": "Box", "canvases": ["c1"]}, inner | {"within": "r1", "ranges": ["r2"]}],
        [{"type": "Range", "label": {"en": ["Box"]}, "items": [{"id": "c1", "type": "Canvas"}, nested]}],
    ):
        assert named(iiif.read_ranges({"structures": structures})) == [("Box", ("c1",), [("Letter", ("c2",), [])])]
