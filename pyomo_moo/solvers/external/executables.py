"""Where installers put the ipopt executable."""

import os
import shutil
import sys
from pathlib import Path


def find_ipopt() -> str | None:
    """Look on the PATH, then in the conda environment, then where `idaes get-extensions` puts it."""
    prefixes = [Path(prefix) for prefix in (os.environ.get("CONDA_PREFIX"), sys.prefix) if prefix]
    folders = [prefix / inner for prefix in prefixes for inner in ("bin", "Library/bin")]
    folders.append(_idaes_folder() / "bin")
    return shutil.which("ipopt") or shutil.which("ipopt", path=os.pathsep.join(map(str, folders)))


def _idaes_folder() -> Path:
    if chosen := os.environ.get("IDAES_DATA"):
        return Path(chosen)
    if os.name == "nt":
        return Path(os.environ.get("LOCALAPPDATA", ""), "idaes")
    return Path(os.path.expanduser("~"), ".idaes")
