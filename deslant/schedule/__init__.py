"""Running the sweeps of `deslant serve`, through whatever befalls them and their Prefect server.

Prefect's own runner ends after three calls that fail, tells no one while its server is away, and lets a sweep outlive
it. So the server only schedules, and the sweeps are started here.
"""

from .loop import keep_schedule

__all__ = ["keep_schedule"]
