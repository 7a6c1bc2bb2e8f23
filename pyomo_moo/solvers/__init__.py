"""One protocol, and the solvers behind it."""
