"""A folder of named things. Their ids are looked up in it, and never joined to a path unchecked."""

import shutil
import uuid
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ssaid_core import storage
from ssaid_core.errors import InputError

_LONGEST_NAME = 120


def new_id() -> str:
    """Ids sort by age."""
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S%f}"[:-3] + f"-{uuid.uuid4().hex[:4]}"


def subfolders(parent: Path) -> dict[str, Path]:
    """By id, newest first."""
    found = sorted(parent.iterdir(), reverse=True) if parent.is_dir() else []
    return {path.name: path for path in found if path.is_dir() and not path.name.startswith(".")}


def remove_folder(folder: Path) -> None:
    """It vanishes at once, even if deleting its files takes long or fails."""
    hidden = folder.with_name(f".deleted-{new_id()}")
    try:
        folder.rename(hidden)
    except OSError as error:
        raise storage.StorageError(f"Cannot delete {folder}: {error.strerror or error}.") from error
    shutil.rmtree(hidden, ignore_errors=True)


def read_or(path: Path, default: Any) -> Any:
    """For files whose loss should not hide the thing that they describe."""
    try:
        content = storage.read_json(path)
    except storage.StorageError:
        return default
    return content if isinstance(content, type(default)) else default


def stamp(path: Path) -> tuple[int, int]:
    """Changes whenever the file is replaced."""
    try:
        status = path.stat()
    except OSError:
        return 0, 0
    return status.st_mtime_ns, status.st_size


class Labelled:
    """Something with an id, a folder, and a name that users can change."""

    def __init__(self, identifier: str, folder: Path) -> None:
        self.id, self.folder = identifier, folder

    @property
    def label(self) -> dict[str, Any]:
        return read_or(self.folder / "label.json", {})

    @property
    def name(self) -> str:
        return str(self.label.get("name", self.folder.name))

    def relabel(self, **changes: Any) -> None:
        storage.write_json(self.folder / "label.json", self.label | changes)

    def rename(self, name: str | None) -> None:
        if not (name := (name or "").strip()):
            raise InputError("Type a name first.")
        self.relabel(name=name[:_LONGEST_NAME])
