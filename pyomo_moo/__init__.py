"""Multi-objective optimisation of Pyomo models."""
