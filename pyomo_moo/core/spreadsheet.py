"""CSV files that a spreadsheet shows as they are."""

import csv
import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from pyomo_moo.core.errors import MooError, PreferenceError

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(target: Any, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write to a path or an open text file. Text that would be run as a formula gets a leading apostrophe."""
    lines = [[_cell(entry) for entry in line] for line in (header, *rows)]
    if hasattr(target, "write"):
        csv.writer(target, lineterminator="\n").writerows(lines)
        return
    if not isinstance(target, str | os.PathLike):
        raise PreferenceError(f"A CSV file is given by its path or as an open text file, not as {target!r}.")
    try:
        with Path(target).expanduser().open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(lines)
    except OSError as error:
        raise MooError(f"Cannot write {target}: {error.strerror or error}.") from error


def _cell(entry: Any) -> Any:
    if isinstance(entry, str):
        return f"'{entry}" if entry.lstrip().startswith(_FORMULA_STARTS) or entry.startswith(("\t", "\r")) else entry
    return None if isinstance(entry, float) and math.isnan(entry) else entry
