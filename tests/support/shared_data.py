"""Real data lies beside the checkout, if at all: it is other people's, and is never committed."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = ROOT.parent / "shared" / "data"


def real_file(name):
    if not (DATA / name).exists():
        pytest.skip(f"the real data file {name} is not on this machine")
    return DATA / name
