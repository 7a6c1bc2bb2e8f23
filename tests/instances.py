"""Public instances with published fronts. They are not part of the project, so their tests skip without them."""

import json
import os
from pathlib import Path

import pyomo.environ as pyo

FOLDER = Path(os.environ.get("PYOMO_MOO_INSTANCES", Path(__file__).resolve().parents[2] / "shared" / "instances"))


def read(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def pure_integer_names():
    names = sorted(path.relative_to(FOLDER).with_suffix("").as_posix() for path in FOLDER.glob("**/*.json"))
    return [name for name in names if all(read(name)["integer"]) and read(name)["front"]]


def build(instance):
    """The objectives are f[0], f[1], ..."""
    m = pyo.ConcreteModel(instance["name"])
    m.x = pyo.Var(
        range(len(instance["integer"])),
        within=lambda _, j: pyo.Integers if instance["integer"][j] else pyo.Reals,
        bounds=lambda _, j: (instance["lower"][j], instance["upper"][j]),
    )
    m.rows = pyo.ConstraintList()
    for row in instance["rows"]:
        body = sum(a * m.x[j] for j, a in zip(row["index"], row["value"], strict=True))
        m.rows.add((row["lower"], body, row["upper"]))
    m.f = pyo.Objective(
        range(len(instance["sense"])),
        rule=lambda _, k: sum(c * m.x[j] for j, c in enumerate(instance["objectives"][k]) if c),
        sense=lambda _, k: pyo.minimize if instance["sense"][k] == "min" else pyo.maximize,
    )
    return m
