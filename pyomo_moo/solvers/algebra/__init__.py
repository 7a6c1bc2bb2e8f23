"""Any Pyomo model as arrays, for the solvers that must evaluate it themselves. Needs numpy, but not CasADi."""
