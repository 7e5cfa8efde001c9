"""Whether a network fits in the memory that this process may use."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

# What a run adds to the inputs that it has read. The scan needs most: in `benchmarks/engine_speed.py` its peak grows by
# 238 bytes for each station-day from 200 stations to 2,000, of which the inputs take 32.
RUN_BYTES_PER_STATION_DAY = 210

_OWN_CGROUPS = Path("/proc/self/cgroup")
_CGROUP_ROOT = Path("/sys/fs/cgroup")


class Limit(NamedTuple):
    description: str  # completes "..., and ___ 4.0 GB"
    total_bytes: int
    used_bytes: int  # by this process, counted as this limit counts it


def shortage(station_days: int) -> str | None:
    """Why a run of this size cannot fit, as the end of a sentence, or None if it can."""
    tightest = min(_limits(), key=lambda limit: limit.total_bytes - limit.used_bytes)
    needed_bytes = tightest.used_bytes + station_days * RUN_BYTES_PER_STATION_DAY
    if needed_bytes <= tightest.total_bytes:
        return None
    return (
        f"need about {needed_bytes / 1e9:.1f} GB of memory, "
        f"and {tightest.description} {tightest.total_bytes / 1e9:.1f} GB"
    )


def _limits() -> list[Limit]:
    """Other programs' memory is not counted, since they may give it up."""
    process = psutil.Process()
    used = process.memory_info()
    limits = [Limit("this machine has", psutil.virtual_memory().total, used.rss)]
    limits += [Limit("this container or batch job is limited to", size, used.rss) for size in _cgroup_limits_bytes()]
    if hasattr(psutil, "RLIMIT_AS"):  # Windows and macOS have none
        address_space_bytes = process.rlimit(psutil.RLIMIT_AS)[0]
        if address_space_bytes != psutil.RLIM_INFINITY:
            limits.append(Limit("this process is limited (ulimit -v) to", address_space_bytes, used.vms))
    return limits


def _cgroup_limits_bytes() -> list[int]:
    """Those of this process's Linux control group and of each group above it, in versions 1 and 2."""
    try:
        memberships = [line.split(":", 2) for line in _OWN_CGROUPS.read_text().splitlines()]
    except OSError:
        return []
    sizes = []
    for _, controllers, group in memberships:
        if not controllers:
            root, file_name = _CGROUP_ROOT, "memory.max"
        elif "memory" in controllers.split(","):
            root, file_name = _CGROUP_ROOT / "memory", "memory.limit_in_bytes"
        else:
            continue
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            # A container sees its own group as the root, and a group without a limit holds the word "max".
            with suppress(OSError, ValueError):
                sizes.append(int((root / folder / file_name).read_text()))
    return sizes
