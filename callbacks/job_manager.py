"""Background callbacks whose processes answer to the workspace, not to a browser tab."""

from typing import Any

from dash import DiskcacheManager


class DetachedJobs(DiskcacheManager):
    def terminate_job(self, job: Any) -> None:
        """Dash would kill a job when its tab starts another. Only Cancel may, and it does so itself."""
