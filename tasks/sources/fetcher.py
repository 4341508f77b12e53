"""Fetching a collection's files on a few threads. None of this needs Prefect."""

import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from deslant_core.errors import OutputError, SettingsError

from .access import FetchError, Stopped
from .source import Item, Source
from .store import Store

#: The longest that a stop waits to be noticed.
_POLL_S = 0.05


@dataclass(frozen=True)
class Wish:
    """A page's files. With `if_changed`, they are known, and wanted only if their server has others now."""

    item: Item
    if_changed: bool = False
    afresh: bool = False  # what is here may be another leaf by now, whatever the server says of it


@dataclass(frozen=True)
class Arrival:
    """What became of a wish."""

    item: Item
    is_new: bool
    error: str | None = None


class Fetcher:
    """Not a dataclass, so that Prefect does not walk through its contents."""

    def __init__(self, name: str, source: Source, store: Store, wishes: Sequence[Wish]) -> None:
        self.name, self._source, self._store, self._wishes = name, source, store, deque(wishes)
        self.total = len(wishes)
        #: One for each wish, in the order in which they end, unless an `error` ends them all.
        self.arrivals: list[Arrival] = []
        self.error: BaseException | None = None

    def stop(self) -> None:
        """Its threads write nothing more."""
        self._source.access.stopping.set()

    def abandon(self, error: BaseException) -> None:
        """Stop, because of this."""
        self.error = self.error or error
        self.stop()

    def run(self, *, is_last_try: bool) -> list[str]:
        """Go through the wishes that are left. Returns the faults of those that are worth another try."""
        access, later = self._source.access, list[tuple[Wish, FetchError]]()
        access.try_again()
        threads = [  # one that waits for a silent server must not keep the command from ending
            threading.Thread(target=self._work, args=(None if is_last_try else later,), daemon=True)
            for _ in range(access.settings.connections)
        ]
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive() and not access.stopping.is_set():
                thread.join(_POLL_S)
        if access.stopping.is_set():
            return []
        # Those that were not asked for come first, lest a few bad pages always make the host seem down.
        self._wishes.extend(wish for wish, error in sorted(later, key=lambda own: own[1].status is not None))
        return [str(error) for _, error in later]

    def _work(self, later: list[tuple[Wish, FetchError]] | None) -> None:
        while not self._source.access.stopping.is_set():
            try:
                wish = self._wishes.popleft()
            except IndexError:
                return
            try:
                self.arrivals.append(Arrival(wish.item, self._bring(wish)))
            except FetchError as error:
                if error.passing and later is not None:
                    later.append((wish, error))
                else:
                    self.arrivals.append(Arrival(wish.item, False, f"cannot be fetched: {error}"))
            except Stopped:
                return
            except (OutputError, SettingsError) as error:
                self.abandon(error)
            except Exception as error:
                cause = "ran out of memory" if isinstance(error, MemoryError) else f"internal error: {error!r}"
                self.arrivals.append(Arrival(wish.item, False, f"while it was fetched, {cause}"))

    def _bring(self, wish: Wish) -> bool:
        """Whether there is something new to work on."""
        is_new = not wish.if_changed
        for item in filter(None, (wish.item, wish.item.layout)):
            if self._has_changed(item) if wish.if_changed else wish.afresh or not self._store.holds(item):
                self._store.fetch(self._source, item)
                is_new = True
        if is_new and not self._store.holds(wish.item):  # pruned, and its layout has changed
            self._store.fetch(self._source, wish.item)
        return is_new

    def _has_changed(self, item: Item) -> bool:
        kept = self._store.kept(item)
        if not (kept and kept.probe and item.link):
            return False
        if kept.remark:  # it was a makeshift, and the server may do better now
            return True
        try:
            if self._source.access.has_changed(item.link.follow(kept.probe).with_keys_of(item.link), kept.marks):
                return True
        except FetchError as error:
            if error.passing:
                raise
            return True  # an image of another size has other tiles
        self._source.access.check_stop()
        self._store.confirm(item, kept)
        return False
