"""A library on loopback: PyPI's IIIF reference server in three versions, plain files, and their documents."""

import json
import logging
import threading
import time
from contextlib import contextmanager
from types import SimpleNamespace
from xml.sax.saxutils import quoteattr

import flask
from iiif.flask_utils import add_handler
from werkzeug.serving import make_server

VERSIONS = {1: "1.1", 2: "2.1", 3: "3.0"}
logging.getLogger("werkzeug").setLevel(logging.ERROR)


class Library:
    """Serves `folder` at /, and its images/ at /v1, /v2 and /v3. A `rule` may answer any request in its place."""

    def __init__(self, folder, host, certificate):
        self.folder, self.asked, self.rule, self.most_at_once = folder, [], None, 0
        self._lock, self._under_way = threading.Lock(), 0
        (folder / "images").mkdir(parents=True, exist_ok=True)
        self.app = flask.Flask(__name__, static_folder=folder, static_url_path="")
        self.server = make_server(host, 0, self._answer, threaded=True, ssl_context=certificate)
        self.url = f"http://{host}:{self.server.port}"
        for number, version in VERSIONS.items():
            place = {"scheme": "http", "host": host, "port": self.server.port, "image_dir": str(folder / "images")}
            tiles = {"tile_width": 256, "tile_height": 256, "scale_factors": ["auto"]}
            own = {"prefix": f"v{number}", "client_prefix": f"v{number}", "api_version": version}
            plain = {"klass_name": "pil", "auth_type": "none", "include_osd": False}
            add_handler(self.app, SimpleNamespace(**place, **tiles, **own, **plain))
        self.app.before_request(lambda: self.rule and self.rule(flask.request))

    def _answer(self, environment, start):
        request = flask.Request(environment)
        with self._lock:
            self.asked.append(SimpleNamespace(path=request.path, headers=request.headers, time=time.monotonic()))
            self._under_way += 1
            self.most_at_once = max(self.most_at_once, self._under_way)
        try:
            return self.app(environment, start)
        finally:
            with self._lock:
                self._under_way -= 1

    def paths(self):
        """What was asked for since the last call."""
        asked, self.asked = self.asked, []
        return [own.path for own in asked]

    def put(self, name, content):
        data = json.dumps(content) if isinstance(content, dict) else content
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return f"{self.url}/{name}"

    def unruled(self, path):
        """What the server itself answers, for a rule to change."""
        with self.app.test_request_context(path):
            return self.app.make_response(self.app.dispatch_request())

    def image(self, name, version=3, **more):
        """A body that states a small copy, as many do."""
        service = f"{self.url}/v{version}/{name}"
        body = {"id": f"{service}/full/100,/0/default.jpg", "type": "Image", "width": 100, "height": 60}
        return body | {"format": "image/png", "service": [{"id": service, "type": f"ImageService{version}"}]} | more

    def manifest(self, name, bodies, labels=(), **more):
        return self.put(name, manifest(f"{self.url}/{name}", bodies, labels, **more))

    def collection(self, name, members, **more):
        items = [{"id": url, "type": "Collection" if "collection" in url else "Manifest"} for url in members]
        return self.put(name, {"id": f"{self.url}/{name}", "type": "Collection", "items": items} | more)


@contextmanager
def serving(folder, host="127.0.0.1", certificate=None):
    library = Library(folder, host, certificate)
    threading.Thread(target=library.server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield library
    finally:
        library.server.shutdown()


def manifest(url, bodies, labels=(), size=(2000, 1000), **more):
    """Its canvases are numbered by their places. A body may be None, or the address of a plain image."""

    def canvas(number, body):
        own, body = f"{url}/canvas/{number}", {"id": body, "type": "Image"} if isinstance(body, str) else body
        painting = {"id": f"{own}/image", "type": "Annotation", "motivation": "painting", "body": body, "target": own}
        pages = [{"id": f"{own}/page", "type": "AnnotationPage", "items": [painting]}] if body else []
        label = {"label": {"none": [labels[number]]}} if labels else {}
        return {"id": own, "type": "Canvas", "width": size[0], "height": size[1], "items": pages} | label

    head = {"@context": "http://iiif.io/api/presentation/3/context.json", "id": url, "type": "Manifest"}
    items = [canvas(number, body) for number, body in enumerate(bodies)]
    return head | {"label": {"de": ["Briefe"], "en": ["Letters"]}, "items": items} | more


def mets(groups, labels=(), orders=None):
    """`groups` gives each group's reference, or None, for each page."""
    count = len(next(iter(groups.values())))

    def file(group, number, reference):
        kind = "application/alto+xml" if reference.endswith(".xml") else "image/png"
        place = 'LOCTYPE="URL"' if ":" in reference else 'LOCTYPE="OTHER" OTHERLOCTYPE="FILE"'
        return f"""
      <m:file ID="{group}_{number}" MIMETYPE="{kind}">
        <m:FLocat {place} xlink:href={quoteattr(reference)}/>
      </m:file>"""

    def page(number):
        order = f' ORDER="{orders[number]}"' if orders else ""
        label = f" ORDERLABEL={quoteattr(labels[number])}" if labels else ""
        pointers = "".join(
            f'\n        <m:fptr FILEID="{name}_{number}"/>' for name, own in groups.items() if own[number]
        )
        return f'\n      <m:div TYPE="page" ID="PHYS_{number}"{order}{label}>{pointers}\n      </m:div>'

    files = "".join(
        f'\n    <m:fileGrp USE="{name}">{"".join(file(name, n, r) for n, r in enumerate(own) if r)}\n    </m:fileGrp>'
        for name, own in groups.items()
    )
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<!-- handed over -->
<m:mets xmlns:m="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink" LABEL="Briefe für Zoë">
  <m:fileSec>{files}
  </m:fileSec>
  <m:structMap TYPE="PHYSICAL">
    <m:div TYPE="physSequence">{"".join(map(page, range(count)))}
    </m:div>
  </m:structMap>
</m:mets>
"""
