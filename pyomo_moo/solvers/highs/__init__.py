"""HiGHS through its own Python interface."""
