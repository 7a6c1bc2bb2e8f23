"""The quick ways to read degrees, variables, bounds and names agree with Pyomo's own."""

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables

from pyomo_moo.model.structure.survey import Survey
from pyomo_moo.model.variable_arrays import names_of, variable_bounds


def test_degrees_and_variables():
    m = pyo.ConcreteModel()
    m.x = x = pyo.Var(range(4), initialize=2)
    m.zero, m.three = pyo.Param(initialize=0, mutable=True), pyo.Param(initialize=3, mutable=True)
    m.named = pyo.Expression(expr=x[0] * x[1])
    x[3].fix()
    expressions = [
        *(x[0], m.named * m.named + m.named, x[0] ** m.three, x[0] ** x[3], x[0] ** 0.5, 2 ** x[1], x[2] / x[3]),
        *(x[3] / x[2], pyo.sin(x[3]) * x[0], m.zero * pyo.exp(x[1]), abs(x[2]), pyo.Expr_if(x[0] >= 1, x[1], x[2])),
    ]
    for expression in expressions:
        survey = Survey({0: expression})
        assert survey.degrees == {0: pyo.polynomial_degree(expression)}
        assert survey.variables == set(map(id, identify_variables(expression, include_fixed=False)))


def test_bounds_of_members_that_are_nearly_alike():
    m = pyo.ConcreteModel()
    m.most = pyo.Param(initialize=4, mutable=True)
    m.x = pyo.Var(range(6), bounds=(-2, 5))
    m.x[1].domain, m.x[2].ub, m.x[3].lb = pyo.Binary, m.most, None
    m.x[4].fix(3)
    lower, upper = variable_bounds(list(m.x.values()))
    assert lower.tolist() == [-2, 0, -2, -np.inf, 3, -2] and upper.tolist() == [5, 1, 4, 5, 3, 5]


def test_names():
    m = pyo.ConcreteModel()
    m.site = pyo.Block(["a b", "it's", 1.5])
    for block in m.site.values():
        block.add_component("x[1]", pyo.Var([("a,b", 1), ("1", 2), (None, -3)]))
        block.alone, block.listed = pyo.Var(), pyo.VarList()
        block.listed.add()
    m.seen = pyo.Reference(m.site[:].alone)
    variables = [x for each in m.component_objects(pyo.Var) for x in each.values()]
    assert names_of(variables) == [x.name for x in variables] and len(variables) == 18
