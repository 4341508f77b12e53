import shutil
from types import SimpleNamespace

import pytest
from support import rows
from texts import PRINTED, printed_page, run


@pytest.fixture(scope="session")
def _printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("printed")
    (folder / "scans").mkdir()
    printed_page().image.save(folder / "scans" / "leaf.jpg", quality=92, dpi=(150, 150))
    assert len(run(folder / "scans", folder / "out")) == len(PRINTED)
    return folder


@pytest.fixture
def leaf(_printed, tmp_path):
    """A printed page of four lines after a run, to change at will."""
    scans, out = (shutil.copytree(_printed / name, tmp_path / name) for name in ("scans", "out"))
    (out / "run.json").write_text((out / "run.json").read_text().replace(str(_printed), str(tmp_path)))
    return SimpleNamespace(scans=scans, out=out, ids=[line["line_id"] for line in rows(out, "lines")])
