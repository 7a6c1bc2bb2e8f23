"""The Pyomo transformations. Importing a module registers its transformation, and must not import NumPy."""

from pyomo_moo.transforms import alpha_cut, objective_penalty, scalarize, utopian_start

__all__ = ["alpha_cut", "objective_penalty", "scalarize", "utopian_start"]
