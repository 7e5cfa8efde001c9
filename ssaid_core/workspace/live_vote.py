"""The vote that a job is counting now, for pages to watch."""

from ssaid_core import storage
from ssaid_core.detection.result import Detection
from ssaid_core.runs.progress import StationVote
from ssaid_core.workspace.jobs import Job

VOTE_NAME = "vote.npz"


def write_vote(job: Job, vote: StationVote) -> None:
    series = {"station": vote.station, "dates": vote.dates, "values_mm": vote.values_mm}
    storage.write_arrays(job.folder / VOTE_NAME, series | vars(vote.detection))


def read_vote(job: Job) -> StationVote | None:
    if not (job.folder / VOTE_NAME).exists():
        return None
    arrays = storage.read_arrays(job.folder / VOTE_NAME)
    station, dates, values_mm = (arrays.pop(name) for name in ("station", "dates", "values_mm"))
    return StationVote(str(station), dates, values_mm, Detection(**arrays))
