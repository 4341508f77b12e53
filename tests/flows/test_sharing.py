"""Work without task runs on the kept workers, as the report's pages are."""

import os
from functools import partial

import pytest

from deslant_core.errors import OutputError
from flows.workers import kept_workers, share_out


def note_process(folder, parent, items, is_wanted):
    for item in items:
        if item == "fatal" and os.getpid() != parent:
            os._exit(1)
        if item == "full":
            raise OutputError("the disk is full")
        if is_wanted():
            (folder / str(item)).write_text(str(os.getpid()))


def test_idle_workers_share_a_long_list_and_the_parent_does_what_they_do_not(tmp_path):
    def done_by(items):
        share_out(partial(note_process, tmp_path, os.getpid()), items)
        return {int((tmp_path / str(item)).read_text()) for item in items}

    many = list(range(101))
    assert done_by(many) == {os.getpid()}
    with kept_workers(2) as runner:
        for slot in range(2):
            runner.start_early(slot, os.getpid)
        workers = done_by(many)
        assert len(workers - {os.getpid()}) == 2 and done_by(many[:30]) == {os.getpid()}
        survivors = done_by([*many, "fatal"])
        assert os.getpid() in survivors and len(survivors & workers) == 1
        runner.start_early(1, os.getpid)
        with pytest.raises(OutputError, match="the disk is full"):
            done_by([*many, "full"])
