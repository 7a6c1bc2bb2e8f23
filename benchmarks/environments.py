"""Each peer lives in a virtual environment of its own, because their requirements clash with ours and each other's."""

import os
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path

_PYTHON = "3.12"


def same_as_ours(*packages: str) -> list[str]:
    """Requirements that give a peer the very versions that we run on."""
    return [f"{package}=={version(package)}" for package in packages]


def peer_python(name: str, requirements: Sequence[str]) -> Path:
    """The interpreter of `benchmarks/.venv-NAME`, which is built first unless it already has these requirements."""
    folder = Path(__file__).resolve().parent / f".venv-{name}"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp, wanted = folder / "requirements.txt", "\n".join(requirements)
    if not (stamp.is_file() and stamp.read_text() == wanted):
        subprocess.run([_base_python(), "-m", "venv", "--clear", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "-q", "--disable-pip-version-check", *requirements], check=True)
        stamp.write_text(wanted)
    return python


def _base_python() -> str:
    for candidate in _candidates():
        # A pyenv shim is on PATH even where it does not run.
        answer = subprocess.run([candidate, "--version"], capture_output=True, text=True)
        if answer.stdout.startswith(f"Python {_PYTHON}."):
            return candidate
    raise SystemExit(f"The peers need Python {_PYTHON}. Put it on PATH, or run `pyenv install {_PYTHON}`.")


def _candidates() -> Iterator[str]:
    if on_path := shutil.which(f"python{_PYTHON}"):
        yield on_path
    if pyenv := shutil.which("pyenv"):
        root = subprocess.run([pyenv, "root"], capture_output=True, text=True).stdout.strip()
        yield from map(str, sorted(Path(root).glob(f"versions/{_PYTHON}*/bin/python"), reverse=True))
