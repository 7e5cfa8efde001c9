from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """Third-party data, which lives beside the checkout and never in it."""
    if not (SHARED / "cascadia").is_dir():
        pytest.skip("the third-party data in ../shared is absent")
    return SHARED
