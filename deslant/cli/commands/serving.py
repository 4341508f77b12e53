"""`deslant serve` and `ui`: commands that run until they are stopped."""

import os
import signal
import time
import zoneinfo
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from deslant_core.errors import DeslantError, SettingsError
from tasks.output import readable

from ...server import prefect_server
from ..flags import absolute, require, settings_of
from ..session import check_reachable, quiet_prefect

#: A sweep meets files that are still arriving far more often than a run started by hand does.
_SETTLE_S = 60.0


def serve(arguments: Namespace) -> int:
    """Register the sweep with its schedule, and run it whenever it is due."""
    settings = settings_of(arguments, settle_s=_SETTLE_S)
    require(arguments.root, arguments.layout)
    try:
        zoneinfo.ZoneInfo(arguments.timezone)
    except (KeyError, ValueError, OSError):
        raise SettingsError(f"--timezone {arguments.timezone!r} is not an IANA name such as Europe/Paris") from None
    parameters = {name: absolute(getattr(arguments, name)) for name in ("root", "out", "layout")}
    quiet_prefect()
    with prefect_server(arguments.port, schedules=True) as server:
        from prefect.schedules import Cron
        from prefect.types.entrypoint import EntrypointType

        from flows import archive_flow
        from tasks.cache import digest

        try:
            schedule = Cron(arguments.cron, timezone=arguments.timezone)
        except ValueError:
            raise SettingsError(f"--cron {arguments.cron!r} is not a cron expression such as '0 2 * * *'") from None
        check_reachable(server)
        where = server.url.removesuffix("/api")
        print(
            f"Sweeping at '{arguments.cron}' ({arguments.timezone}). Prefect UI: {where}. Ctrl-C stops.",
            flush=True,
        )
        # Prefect imports the flow from the working directory first, where the user may have a flows/ of their own.
        os.chdir(Path(__file__).parents[3])
        with suppress(KeyboardInterrupt):
            archive_flow.serve(
                name=f"sweep-{digest(readable(str(parameters['out'])))[:8]}",
                description=readable(f"Scheduled sweep of {Path(str(parameters['root'])).name}"),
                schedule=schedule,
                parameters={**parameters, "settings": settings.model_dump(), "dask": arguments.dask},
                limit=1,
                print_starting_message=False,
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
    return 0


def ui(arguments: Namespace) -> int:
    """Start the local server for its history alone."""
    with prefect_server(arguments.port) as server:
        if not server.is_own:
            raise DeslantError(f"PREFECT_API_URL is set, so the runs are on that server: {server.url}")
        server.wait()
        print(f"Prefect UI: {server.url.removesuffix('/api')}. Ctrl-C stops.", flush=True)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            while True:
                time.sleep(3600)
    return 0
