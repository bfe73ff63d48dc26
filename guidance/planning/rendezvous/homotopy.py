"""From a rough itinerary to an exact extremal, by taking the smoothing away."""

import math
from collections.abc import Iterator

import numpy as np

from guidance.planning.rendezvous.itinerary import Itinerary
from guidance.planning.rendezvous.shooting import Candidate, climb, fly_legs, settle

MAX_STAGES = 30
BOLDEST_RATIO, MEEKEST_RATIO = 0.3, 0.85
DATES_MOVE_ABOVE = 3e-3
NEARLY_SHARP = 1e-3
LEAST_SMOOTHING = 1e-8
WORTH_A_TRY = 5e-3
"""The miss, with the smoothing simply dropped, from which Newton's method is likely to finish."""


def nearly_sharp(itinerary: Itinerary, start: Candidate) -> Candidate | None:
    """Its mass is within a few parts in ten thousand of the exact one, for a small share of the work."""
    return next((stage for stage in _stages(itinerary, start) if stage.smoothing < 3 * NEARLY_SHARP), None)


def exact(itinerary: Itinerary, start: Candidate) -> Candidate | None:
    for stage in _stages(itinerary, start):
        unsmoothed = stage._replace(smoothing=0.0)
        if stage.smoothing > 10 * NEARLY_SHARP:
            continue
        is_near = np.abs([leg.miss for leg in fly_legs(itinerary, unsmoothed)]).max() < WORTH_A_TRY
        if is_near and (found := settle(itinerary, unsmoothed)):
            # The mass is often so flat in the dates that Newton's method has no root to go to: then they stay.
            moved = settle(itinerary, found, moves_dates=True) if itinerary.has_free_dates else None
            return moved if moved and moved.log_mass >= found.log_mass else found
    return None


def _stages(itinerary: Itinerary, reached: Candidate) -> Iterator[Candidate]:
    """Solutions of ever less smoothing, in steps that shorten when one fails."""
    ratio = BOLDEST_RATIO
    for _ in range(MAX_STAGES):
        if ratio > MEEKEST_RATIO or reached.smoothing < LEAST_SMOOTHING:
            return
        if found := _solved(itinerary, reached._replace(smoothing=ratio * reached.smoothing)):
            reached, ratio = found, max(ratio**1.5, BOLDEST_RATIO)
            yield reached
        else:
            ratio = math.sqrt(ratio)


def _solved(itinerary: Itinerary, guess: Candidate) -> Candidate | None:
    settled = settle(itinerary, guess)
    if settled and not (itinerary.has_free_dates and guess.smoothing > DATES_MOVE_ABOVE):
        return settled
    climbed = climb(itinerary, settled or guess)
    return (climbed and settle(itinerary, climbed)) or settled
