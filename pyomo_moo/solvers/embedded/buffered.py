"""Calls to CasADi without its conversions, which for a small function take far longer than the work."""

from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector


class Buffered:
    """A CasADi function that reads and writes arrays in place."""

    def __init__(self, function: Any) -> None:
        self._function = function
        self._buffer, self._run = function.buffer()
        self._inputs = {name: np.zeros(function.nnz_in(name)) for name in function.name_in()}
        self._outputs = {name: np.zeros(function.nnz_out(name)) for name in function.name_out()}
        for index, array in enumerate(self._inputs.values()):
            self._buffer.set_arg(index, array.data)
        for index, array in enumerate(self._outputs.values()):
            self._buffer.set_res(index, array.data)

    def __call__(self, **inputs: Vector) -> dict[str, Vector]:
        for name, array in inputs.items():
            self._inputs[name][:] = array
        self._run()
        return {name: array.copy() for name, array in self._outputs.items()}

    def stats(self) -> dict[str, Any]:
        return self._buffer.stats()
