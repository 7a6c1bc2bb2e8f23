"""The second-order sufficient conditions, under which an optimum has no other one near it."""

import casadi
import numpy as np
from casadi import MX

from pyomo_moo.solvers.embedded.buffered import Buffered
from pyomo_moo.solvers.embedded.calls import Iterate
from pyomo_moo.solvers.embedded.nlp import Instance, Nlp

# The test is dense. Beyond this many rows and columns it would cost more than the solve that it saves.
MOST_ROWS_AND_COLUMNS = 200
# Shares of the objective's size. Whatever is smaller counts as zero, which can only make the test fail.
_PRICED = 1e-4
_CURVED = 1e-5
_INDEPENDENT = 1e-5


class Isolation:
    def __init__(self, nlp: Nlp) -> None:
        self._nlp = nlp
        symbols, derivatives = nlp.functions
        x, p, multipliers = symbols["x"], symbols["p"], MX.sym("multipliers", len(nlp.rows))
        matrices = {
            "gradient": derivatives["grad_f"](x, p)[1],
            "jacobian": derivatives["jac_g"](x, p)[1].T,
            "hessian": casadi.triu2symm(derivatives["hess_lag"](x, p, 1, multipliers)),
        }
        flat = [casadi.vec(casadi.densify(matrix)) for matrix in matrices.values()]
        self._matrices = Buffered(
            casadi.Function("isolation", [x, p, multipliers], flat, ["x", "p", "multipliers"], list(matrices))
        )

    def holds(self, instance: Instance, point: Iterate) -> bool:
        """The Lagrangian must curve upwards in every direction that the equations and the priced bounds leave open."""
        nlp, width = self._nlp, len(point.x)
        if point.row_duals is None or point.bound_duals is None:
            return False
        to_solver = nlp.scale_of_objective(instance)
        x, data = point.x / nlp.unit, nlp.data(instance)
        multipliers = -point.row_duals * to_solver / nlp.row_scale
        found = self._matrices(x=x, p=data, multipliers=multipliers)
        jacobian, size = found["jacobian"].reshape(-1, width), np.abs(found["gradient"]).max(initial=1.0)
        if not np.isfinite(jacobian).all():
            return False

        # A dual is real only if it outweighs its slack: a barrier method leaves both small, and neither zero.
        bodies = nlp.row_values(instance, point.x)[0]
        slack = np.minimum(bodies - instance.row_lower, instance.row_upper - bodies) * nlp.row_scale
        binding = np.abs(multipliers) > np.maximum(_PRICED * size, 1e3 * slack)
        binding |= instance.row_lower == instance.row_upper
        room = np.minimum(point.x - instance.lower, instance.upper - point.x) / nlp.unit
        prices = np.abs(point.bound_duals) * to_solver * nlp.unit
        held = prices > np.maximum(_PRICED * size, 1e3 * room)
        held &= prices > 1e3 * np.abs(found["hessian"]).reshape(width, width) @ np.where(held, room, 0.0)
        held |= instance.lower == instance.upper
        held |= (np.arange(width) < len(nlp.live.variables)) & ~jacobian[binding].any(axis=0)

        normals = jacobian[binding][:, ~held]
        normals = normals / np.maximum(np.linalg.norm(jacobian[binding], axis=1, keepdims=True), 1.0)
        _, strengths, directions = np.linalg.svd(normals)
        still_open = directions[np.count_nonzero(strengths > _INDEPENDENT) :]
        if not len(still_open):
            return True
        priced = np.where(np.abs(multipliers) > _PRICED * size, multipliers, 0.0)
        hessian = self._matrices(x=x, p=data, multipliers=priced)["hessian"].reshape(width, width)[~held][:, ~held]
        if not np.isfinite(hessian).all():
            return False
        least = np.linalg.eigvalsh(still_open @ hessian @ still_open.T)[0]
        return bool(least > _CURVED * np.abs(hessian).max(initial=size))
