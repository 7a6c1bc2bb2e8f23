import os
import shutil
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def pounce():
    """The path of a real executable that speaks Ipopt's file protocol."""
    path = shutil.which("pounce", path=os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]))
    return path or pytest.skip("pounce-solver is not installed")
