import numpy as np
from pytest import approx

from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.engine.problem import Problem
from pyomo_moo.engine.settings import Settings
from pyomo_moo.fronts.tasks import Task
from pyomo_moo.fronts.workers.worker import Worker, order_for, pack, unpack
from pyomo_moo.model.copying.private_copy import PrivateCopy
from tests.models import two_objectives


def test_a_worker_follows_units_that_were_corrected_after_it_got_the_model():
    copy = PrivateCopy(two_objectives(lambda x: x[0], lambda x: -x[0], bounds=(2, None)))
    theirs = unpack(pack(copy, Settings()))
    ours, worker = Problem(copy, Settings(), settled=True), Worker(theirs)
    task = Task(Scalarization(weights=np.array([2.0, 1.0])))
    point = ours.solve(task.scalarization)
    assert ours.refit([type(point)(point.objectives, point.values * 1e8, True)])
    assert worker.carry_out(order_for(task, ours)).point.objectives == approx([2, -2])
    assert theirs.units.column == approx(ours.units.column) and theirs.units.rescales
