import signal

import pytest

from pyomo_moo.methods import registry


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_interrupts():
    """A shell's background job inherits an ignored SIGINT, and a test that presses Ctrl-C would wait for ever."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(autouse=True)
def _forget_methods_that_a_test_registers():
    before = set(registry._METHODS)
    yield
    for name in set(registry._METHODS) - before:
        if not registry._METHODS[name].function.__module__.startswith("pyomo_moo."):
            del registry._METHODS[name]
