"""Where the dashboard's files and the bundled data are: in a checkout, or inside the installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_IN_CHECKOUT = (_PACKAGE.parent / "app.py").is_file() and (_PACKAGE.parent / "callbacks").is_dir()

DASHBOARD_ROOT = _PACKAGE.parent if _IN_CHECKOUT else _PACKAGE / "_dashboard"
DATA_FOLDER = DASHBOARD_ROOT / "data"
