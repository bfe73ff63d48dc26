"""From a rough itinerary to an exact extremal, by taking the smoothing away."""

import math
from collections.abc import Iterator

import numpy as np

from guidance.planning.rendezvous.itinerary import Itinerary
from guidance.planning.rendezvous.shooting import Candidate, climb, fly_legs, settle

MAX_STAGES = 40
BOLDEST_RATIO, MEEKEST_RATIO = 0.3, 0.9
DATES_MOVE_ABOVE = 3e-3
NEARLY_SHARP = 1e-3
LEAST_SMOOTHING = 1e-8
WORTH_A_TRY = 5e-3
"""The miss, with the smoothing simply dropped, from which the solver is likely to finish."""


def nearly_sharp(itinerary: Itinerary, start: Candidate) -> Candidate | None:
    """Its mass is within about a part in a thousand of the exact one, for a small share of the work."""
    return next((stage for stage in _stages(itinerary, start) if stage.smoothing < 3 * NEARLY_SHARP), None)


def exact(itinerary: Itinerary, start: Candidate) -> Candidate | None:
    for stage in _stages(itinerary, start):
        unsmoothed = stage._replace(smoothing=0.0)
        if stage.smoothing > 10 * NEARLY_SHARP:
            continue
        is_near = np.abs([leg.miss for leg in fly_legs(itinerary, unsmoothed)]).max() < WORTH_A_TRY
        if is_near and (found := settle(itinerary, unsmoothed)):
            # The mass is often so flat in the dates that there is no root to go to: then they stay.
            moved = settle(itinerary, found, moves_dates=True) if itinerary.has_free_dates else None
            return moved if moved and moved.log_mass >= found.log_mass else found
    return None


def _stages(itinerary: Itinerary, reached: Candidate) -> Iterator[Candidate]:
    """Solutions of ever less smoothing, in steps that shorten when one fails."""
    ratio, before = BOLDEST_RATIO, None
    for _ in range(MAX_STAGES):
        if ratio > MEEKEST_RATIO or reached.smoothing < LEAST_SMOOTHING:
            return
        if found := _solved(itinerary, before, reached, ratio * reached.smoothing):
            before, reached, ratio = reached, found, max(ratio**1.5, BOLDEST_RATIO)
            yield reached
        else:
            ratio = math.sqrt(ratio)


def _solved(itinerary: Itinerary, before: Candidate | None, reached: Candidate, smoothing: float) -> Candidate | None:
    guess = reached._replace(smoothing=smoothing)
    settled = settle(itinerary, _extrapolated(itinerary, before, reached, smoothing)) if before else None
    settled = settled or settle(itinerary, guess)
    if settled and not (itinerary.has_free_dates and guess.smoothing > DATES_MOVE_ABOVE):
        return settled
    climbed = climb(itinerary, settled or guess)
    return (climbed and settle(itinerary, climbed)) or settled


def _extrapolated(itinerary: Itinerary, before: Candidate, reached: Candidate, smoothing: float) -> Candidate:
    share = (smoothing - reached.smoothing) / (reached.smoothing - before.smoothing)
    choices = reached.choices + share * (reached.choices - before.choices) * itinerary.is_free_undated
    costates = reached.costates + share * (reached.costates - before.costates)
    return reached._replace(choices=choices, costates=costates, smoothing=smoothing)
