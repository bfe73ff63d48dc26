import os
import time

PATIENCE_S = 180  # only so that a failure ends


def wait_until(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.02)


def dies_on_five(number):
    return os._exit(1) if number == 5 else number
