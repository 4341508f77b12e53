"""Object stores, through s3fs and with the usual AWS settings."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar

from deslant_core.errors import SourceError
from deslant_core.formats import as_label
from deslant_core.settings import Settings
from deslant_core.version import __version__

from .faults import FetchError
from .links import Link, Reach
from .web import Answer

Result = TypeVar("Result")

#: Bytes of one request.
_BLOCK = 16 << 20
#: Failures in a row, each after s3fs's own tries, after which the store is taken to be down.
_MOST_FAILURES = 4


class Buckets:
    """Without credentials it asks anonymously, as a public bucket allows."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._anonymous = settings, False
        self._failures: list[str] = []

    def try_again(self) -> None:
        """Forget the failures."""
        self._failures = []

    def objects(self, link: Link) -> dict[str, str]:
        """By key, what changes with each object below a prefix, or with the one that the link names."""
        with self._asking(link):
            found = self._files.find(_place(link), detail=True)
            found = found or self._explain_nothing(link)
        return {
            name.partition("/")[2]: f"{own.get('ETag')} {own['size']}"
            for name, own in found.items()
            if own["type"] == "file" and not name.endswith("/")
        }

    def below(self, link: Link) -> tuple[list[str], list[str]]:
        """The names of the prefixes and of the objects that lie just below a prefix."""
        with self._asking(link):
            found = [own for own in self._files.ls(_place(link), detail=True) if not own["name"].endswith("/")]
        names = [(own["name"].rpartition("/")[2], own["type"] == "file") for own in found]
        return [name for name, is_file in names if not is_file], [name for name, is_file in names if is_file]

    def version(self, link: Link) -> str:
        """What changes with one object."""
        with self._asking(link):
            found = self._files.info(_place(link))
        return f"{found.get('ETag')} {found['size']}"

    def get(self, link: Link, take: Callable[[Answer], Result]) -> Result:
        """What `take` makes of an object. A bucket may be anyone's, so it is trusted as a public host is."""
        with self._asking(link):
            file = self._files.open(_place(link), "rb", cache_type="none")
        with file:
            reached = Link(link.address, Reach.PUBLIC, _place(link).partition("/")[0])
            return take(Answer(reached, self._chunks(link, file), file.size, {}))

    def _chunks(self, link: Link, file: Any) -> Iterator[bytes]:
        while True:
            with self._asking(link):  # s3fs notices an object that changes between two blocks
                chunk = file.read(_BLOCK)
            if not chunk:
                return
            yield chunk

    def _explain_nothing(self, link: Link) -> dict[str, Any]:
        """`find` says nothing of a bucket that is missing or closed."""
        bucket, _, prefix = _place(link).partition("/")
        self._files.call_s3("list_objects_v2", Bucket=bucket, Prefix=prefix, MaxKeys=1)
        return {}

    @cached_property
    def _files(self) -> Any:
        try:
            import botocore.session
            import s3fs
        except ImportError:
            raise SourceError("reading s3:// needs s3fs: install deslant with its `s3` extra") from None
        self._anonymous, seconds = (
            botocore.session.get_session().get_credentials() is None,
            self._settings.fetch_timeout_s,
        )
        options = {
            "connect_timeout": seconds,
            "read_timeout": seconds,
            "retries": {"mode": "standard", "max_attempts": 1},  # s3fs has tries of its own
            "user_agent_extra": f"deslant/{__version__}",
        }
        return s3fs.S3FileSystem(
            anon=self._anonymous, config_kwargs=options, skip_instance_cache=True, use_listings_cache=False
        )

    @contextmanager
    def _asking(self, link: Link) -> Iterator[None]:
        if len(failures := self._failures) >= _MOST_FAILURES:
            raise FetchError(link.shown, f"it was not asked for, since the store is down: {failures[-1]}", passing=True)
        try:
            yield
            self.try_again()
        except SourceError:
            raise
        except FileNotFoundError as error:
            missing = (
                "bucket" if "bucket" in str(error).lower().replace(_place(link).lower(), "") else "object or prefix"
            )
            raise FetchError(link.shown, f"there is no such {missing}") from error
        except PermissionError as error:
            hint = "no AWS credentials were found" if self._anonymous else as_label(str(error))
            raise FetchError(link.shown, f"access is denied: {hint}") from error
        except Exception as error:  # botocore, aiohttp and s3fs each have their own
            cause = as_label(getattr(error, "strerror", None) or str(error)) or type(error).__name__
            self._failures.append(cause)
            raise FetchError(link.shown, cause, passing=True) from error


def _place(link: Link) -> str:
    return link.address[len("s3://") :].rstrip("/")
