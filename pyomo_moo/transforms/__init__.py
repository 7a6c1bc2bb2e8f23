"""The Pyomo transformations. Importing a module registers its transformation, and must not import NumPy."""

from pyomo_moo.transforms import scalarize

__all__ = ["scalarize"]
