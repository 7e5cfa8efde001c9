"""How much is read. 1,500 stations of 30 years are 45,000 yearly files, 4 GB of files, or a 1 GB table."""

from ssaid_core.errors import InputError

MOST_FILE_BYTES = 2 * 10**9
MOST_TOTAL_BYTES = 20 * 10**9
MOST_WORKBOOK_BYTES = 500 * 10**6  # unpacked
MOST_FILES = 200_000
MOST_STATIONS = 10_000
MOST_COLUMNS = 2_000
MOST_GRID_NODES = 25_000_000
MOST_NESTING = 4

# Positions pack about 5 to 1. Small files are exempt, because made-up ones can pack far better.
_MOST_PACKING_RATIO = 100
_EXEMPT_BYTES = 50 * 10**6


class OverLimit(InputError):
    """The input as a whole is too large, so reading stops."""


def most_unpacked_bytes(packed_bytes: int, ceiling: int = MOST_FILE_BYTES) -> int:
    return min(ceiling, max(_EXEMPT_BYTES, _MOST_PACKING_RATIO * packed_bytes))


def check_size(size_bytes: int, most_bytes: int) -> None:
    if size_bytes > most_bytes:
        raise InputError(f"It holds more than {most_bytes / 1e6:,.0f} MB, the limit for such a file.")


def check_station_count(count: int) -> None:
    if count > MOST_STATIONS:
        raise OverLimit(f"The input names more than {MOST_STATIONS:,} stations, which is the limit.")


class Budget:
    """Counts files and their unpacked bytes."""

    def __init__(self) -> None:
        self._files = self._bytes = 0

    def spend(self, files: int, size_bytes: int) -> None:
        self._files += files
        self._bytes += size_bytes
        if self._files > MOST_FILES:
            raise OverLimit(f"The input has more than {MOST_FILES:,} files, which is the limit.")
        if self._bytes > MOST_TOTAL_BYTES:
            raise OverLimit(f"The input holds more than {MOST_TOTAL_BYTES / 1e9:g} GB, which is the limit.")
