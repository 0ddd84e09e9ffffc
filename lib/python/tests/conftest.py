import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def checkout() -> Path:
    """The library's sources. lib/python/run names them, as it runs a copy of the tests."""
    return Path(os.environ.get("PATHWISE_SOURCE_DIR") or Path(__file__).parents[3])
