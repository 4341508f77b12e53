"""`deslant serve` and `ui`: commands that run until they are stopped."""

import os
import signal
import zoneinfo
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from deslant.tasks.output import readable
from deslant_core.errors import DeslantError, SettingsError

from ...server import LocalServer, prefect_server
from ..connection import check_reachable, describe
from ..flags import absolute, require, settings_of
from ..session import quiet_prefect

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

        from deslant.flows import WEBHOOK_VARIABLE, check_webhook
        from deslant.tasks.cache import digest

        # Prefect imports a sweep's flow from the working directory first. No flows/ there can hide this name.
        from ... import archive_flow
        from ...schedule import keep_schedule

        try:
            schedule = Cron(arguments.cron, timezone=arguments.timezone)
        except ValueError:
            raise SettingsError(f"--cron {arguments.cron!r} is not a cron expression such as '0 2 * * *'") from None
        inherited = os.environ.pop(WEBHOOK_VARIABLE, None)  # the sweeps leave the telling to this process
        if webhook := inherited if arguments.webhook is None else arguments.webhook:
            check_webhook(webhook)
        check_reachable(server)
        print(f"Sweeping at '{arguments.cron}' ({arguments.timezone}). Ctrl-C stops.")
        print(describe(server, "Prefect UI: {}"), flush=True)
        unsaid = {"direction"} - settings.model_fields_set  # a manifest may set it
        deployment: Any = archive_flow.to_deployment(
            name=f"sweep-{digest(readable(str(parameters['out'])))[:8]}",
            description=readable(f"Scheduled sweep of {Path(str(parameters['root'])).name}"),
            schedule=schedule,
            paused=False,
            parameters={**parameters, "settings": settings.model_dump(exclude=unsaid), "dask": arguments.dask},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            keep_schedule(server, deployment, webhook)
    return 0


def ui(arguments: Namespace) -> int:
    """Start the local server for its history alone."""
    with prefect_server(arguments.port, prunes=False) as server:
        if not isinstance(server, LocalServer):
            raise DeslantError(
                f"Prefect's settings name a server (PREFECT_API_URL), so the runs are there: {server.address}"
            )
        server.wait()
        print(describe(server, "Prefect UI: {}. Ctrl-C stops."), flush=True)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            server.process.wait()
            raise DeslantError(f"the local Prefect server has died; see {server.log}")
    return 0
