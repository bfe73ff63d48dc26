"""A regular cycle of burns and rests that keeps the limits on the longest burn and on the duty."""

import math
from typing import NamedTuple

from guidance.core.actuator.duty import SHORTEST_REST_S
from guidance.core.actuator.state import REMEMBERED_BURNS
from guidance.settings import Settings, longest_on_s

MOST_CYCLES = 2000  # in a window
CYCLES_AN_ORBIT = 2.5  # with fewer, short burns may all fall on one side of it
WHOLE_ORBIT = 0.75  # a burn for this share of a revolution reaches every side
EVEN_ENOUGH = 0.93  # of the greatest share of thrust, which is worth giving up for an even spread
SPARE_S = 0.1


class Cycle(NamedTuple):
    period_s: float
    on_s: float

    @property
    def share(self) -> float:
        return self.on_s / self.period_s


def regular_cycle(settings: Settings, orbit_s: float) -> Cycle:
    """With n cycles to a window, or fewer, no window holds more than n burns."""
    off_s, longest_s = (
        max(settings.min_off_s, SHORTEST_REST_S) + settings.start_delay_s + SPARE_S,
        longest_on_s(settings) - SPARE_S,
    )
    if not (settings.max_duty and settings.duty_window_s and settings.max_duty < 1.0):
        return Cycle(longest_s + off_s, longest_s)
    window_s, cycles = settings.duty_window_s, []
    for count in range(1, MOST_CYCLES):
        # Guidance remembers so many burns, and overstates the duty once it has to merge them.
        counted = count if count <= REMEMBERED_BURNS // 2 else count + math.ceil(4.0 * count / REMEMBERED_BURNS)
        on_s = min(longest_s, settings.max_duty * window_s / counted - SPARE_S)
        if on_s < settings.min_on_s + SPARE_S:
            break
        cycles.append(Cycle(max(window_s / count, on_s + off_s), on_s))
    best = max(cycles, key=lambda cycle: round(cycle.share, 4))
    even = (
        cycle for cycle in cycles if cycle.period_s <= orbit_s / CYCLES_AN_ORBIT or cycle.on_s >= WHOLE_ORBIT * orbit_s
    )
    return next((cycle for cycle in even if cycle.share >= EVEN_ENOUGH * best.share), best)
