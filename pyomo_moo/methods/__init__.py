"""From preferences to the numbers of a problem: small pure functions. Importing a module registers its methods."""

from pyomo_moo.methods import bounds, classification, general, penalty, reference_point, substitution, weights

__all__ = ["bounds", "classification", "general", "penalty", "reference_point", "substitution", "weights"]
