"""Ctrl-C is held back during a solve, and at no other time."""

import signal
from contextlib import nullcontext

import pytest

from pyomo_moo.solvers.interrupt import stop_requests, watching_ctrl_c


@pytest.mark.parametrize("around", [nullcontext, watching_ctrl_c, lambda: stop_requests(None)])
def test_a_press_is_raised_once_the_solve_is_over(around):
    answers = []
    with pytest.raises(KeyboardInterrupt), around(), stop_requests(None) as should_stop:
        answers.append(should_stop())
        signal.raise_signal(signal.SIGINT)
        answers.append(should_stop())
    assert answers == [False, True] and signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_between_solves_a_press_is_raised_at_once_and_then_forgotten():
    with watching_ctrl_c():
        with pytest.raises(KeyboardInterrupt), stop_requests(None):
            signal.raise_signal(signal.SIGINT)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        with stop_requests(None) as should_stop:
            assert not should_stop()


@pytest.mark.parametrize("set_inside", [False, True])
def test_the_users_own_handler_is_left_alone(set_inside):
    presses = []

    def own(number, _frame):
        presses.append(number)

    try:
        signal.signal(signal.SIGINT, signal.default_int_handler if set_inside else own)
        with watching_ctrl_c():
            if set_inside:
                signal.signal(signal.SIGINT, own)
            with stop_requests(None):
                signal.raise_signal(signal.SIGINT)
        assert presses == [signal.SIGINT] and signal.getsignal(signal.SIGINT) is own
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
