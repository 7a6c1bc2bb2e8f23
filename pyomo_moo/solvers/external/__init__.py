"""Any solver that Pyomo can drive, by name or as an object."""
