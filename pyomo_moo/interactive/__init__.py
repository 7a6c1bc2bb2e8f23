"""The driver, which leads a decision maker to the solution they prefer."""
