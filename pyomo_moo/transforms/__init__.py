"""The registered Pyomo transformations."""
