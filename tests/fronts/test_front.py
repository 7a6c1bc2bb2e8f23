"""What a user does with a Front, and the options that lead to one."""

import csv
import io
import pickle
import sys

import pyomo.environ as pyo
import pytest

import pyomo_moo as moo
from tests.fronts.support import assert_same, quarter_circle
from tests.models import two_objectives


@pytest.fixture
def model():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(within=pyo.Integers, bounds=(0, 3))
    m.unused = pyo.Var()
    m.cost = pyo.Objective(expr=2 * m.x - 1)
    m.part = pyo.Block()
    m.part.gain = pyo.Objective(expr=m.x, sense=pyo.maximize)
    return m


def test_points_are_in_the_users_signs_from_the_first_objectives_best(model):
    front = moo.pareto_front(model)
    assert front.points.tolist() == [[-1, 0], [1, 1], [3, 2], [5, 3]]
    assert (front.names, front.senses) == (["cost", "part.gain"], {"cost": "min", "part.gain": "max"})
    assert (front.ideal, front.nadir) == ({"cost": -1, "part.gain": 3}, {"cost": 5, "part.gain": 0})
    assert str(front).startswith("Complete front of 4 points") and "part.gain (max)" in front._repr_html_()
    assert pickle.loads(pickle.dumps(front)).solutions[2]["x"] == 2


@pytest.mark.parametrize("inactive", [[], ["cost"], ["cost", "part.gain"]])
def test_objectives_are_found_active_or_not(model, inactive):
    for name in inactive:
        model.find_component(name).deactivate()
    assert len(moo.pareto_front(model)) == 4
    assert moo.pareto_front(model, [model.part.gain, "cost"]).points[0].tolist() == [3, 5]


def test_hypervolume(model):
    front = moo.pareto_front(model)
    assert front.hypervolume({"cost": 7, "part.gain": -1}) == 2 * (1 + 2 + 3 + 4)
    assert front.hypervolume() == pytest.approx(front.hypervolume([5.6, -0.3]))


def test_tables(model, tmp_path):
    front = moo.pareto_front(model)
    assert front.to_frame().columns.tolist() == ["cost", "part.gain", "x", "unused"]
    assert (front.to_frame(variables=False).to_numpy() == front.points).all()
    front.to_csv(tmp_path / "front.csv")
    assert (tmp_path / "front.csv").read_text().splitlines()[:2] == ["cost,part.gain,x,unused", "-1.0,0.0,0.0,"]
    with pytest.raises(moo.MooError, match="Cannot write"):
        front.to_csv(tmp_path / "missing" / "front.csv")


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@A1"])
def test_a_name_is_never_a_formula(model, name):
    model.add_component(name, pyo.Var())
    text = io.StringIO()
    moo.pareto_front(model).to_csv(text)
    assert next(csv.reader(io.StringIO(text.getvalue())))[-1] == f"'{name}"


def test_a_point_is_carried_into_a_dialogue(model):
    chosen, driver = moo.pareto_front(model).solutions[3], moo.Driver(model)
    driver.select(chosen)
    assert driver.current.objectives == chosen.objectives


@pytest.mark.parametrize("workers", [1, 2])
def test_a_fuzzy_model_is_cut_at_alpha(workers):
    m = two_objectives(lambda x: -x[0], lambda x: x[0], bounds=(0, 1))
    m.fee = pyo.Param(initialize=4, mutable=True)
    m.g.expr += m.fee
    moo.set_fuzzy(m.fee, (2, 4, 8))
    assert_same(moo.pareto_front(m, alpha=0.5, workers=workers).points, [[-1, 4], [0, 3]])


@pytest.mark.parametrize(("terminal", "progress", "shown"), [(0, None, 0), (1, None, 1), (1, False, 0), (0, True, 1)])
def test_a_bar_only_where_someone_watches(model, terminal, progress, shown, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    moo.pareto_front(model, progress=progress)
    out, err = capsys.readouterr()
    assert out == "" and ("4 points" in err if shown else err == "")


def test_a_progress_function_sees_the_counts_grow(model):
    seen = []
    front = moo.pareto_front(model, progress=seen.append)
    assert (seen[0].points, seen[-1].points, seen[-1].solves) == (1, 4, front.solves)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"points": 0}, "points"),
        ({"points": 2.5}, "points"),
        ({"workers": 0}, "workers"),
        ({"time_limit": -1}, "time_limit"),
        ({"progress": "yes"}, "progress"),
        ({"stop": True}, "threading.Event"),
        ({"executor": 4}, "executor"),
        ({"algorithm": "spraed"}, "Did you mean 'spread'"),
        ({"algorithm": "benson"}, "needs an LP"),
        ({"algorithm": "search_region"}, r"'x\[0\]' is continuous"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(moo.PreferenceError, match=message):
        moo.pareto_front(quarter_circle(), **options)
