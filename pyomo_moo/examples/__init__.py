"""Plain Pyomo models. Each module has a `create_model()`, and the command line knows it as `example:NAME`."""
