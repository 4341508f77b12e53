"""Why a file was not had."""

from deslant_core.errors import SourceError


class FetchError(SourceError):
    """Names the address and the cause. A `passing` one is worth another try; `status` is a web server's answer."""

    def __init__(self, address: str, cause: str, passing: bool = False, status: int | None = None) -> None:
        super().__init__(address, cause, passing, status)
        self.address, self.cause, self.passing, self.status = address, cause, passing, status

    def __str__(self) -> str:
        return f"{self.address}: {self.cause}"


class Stopped(Exception):  # noqa: N818 (no fault)
    """The run has ended, and a thread that still fetches must write nothing more."""
