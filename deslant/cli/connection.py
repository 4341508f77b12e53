"""Trying a command's Prefect server, and telling the user which one it is."""

from http import HTTPStatus

from deslant_core.errors import DeslantError

from ..server import LocalServer, Server


def check_reachable(server: Server) -> None:
    """Wait for a local server, or try the user's own, with their credentials."""
    import httpx
    from prefect import get_client

    server.wait()
    try:
        with get_client(sync_client=True) as client:
            client.hello()  # the health check would answer anyone
    except httpx.HTTPStatusError as error:
        status = error.response.status_code
        refused = status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
        setting = "PREFECT_API_AUTH_STRING, or PREFECT_API_KEY for Prefect Cloud" if refused else "PREFECT_API_URL"
        raise DeslantError(
            f"the Prefect server at {server.address} answers {status} {error.response.reason_phrase}; check {setting}"
        ) from None
    except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
        raise DeslantError(
            f"cannot reach the Prefect server at {server.address} ({error}); "
            "set PREFECT_API_URL to nothing to use a local one"
        ) from None


def describe(server: Server, local_ui: str) -> str:
    """Where the runs go. `local_ui` is the line for a local server, with a gap for the address of its UI."""
    if not isinstance(server, LocalServer):
        return f"Prefect server, from your Prefect settings: {server.address}"
    return f"{local_ui.format(server.url.removesuffix('/api'))}\nTo sign in, open {server.access.link.as_uri()}"
