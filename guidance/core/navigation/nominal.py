"""Keep what the filter has learned of the thrust, when the nominal thrust or the mass is changed."""

from guidance.core.math.elementary import clamp
from guidance.core.math.vectors import read3, scaled3, write3
from guidance.core.navigation.estimate import GAIN_ACROSS_SIGMA, GAIN_ALONG_SIGMA
from guidance.core.navigation.state import ESTIMATED, GAIN_ACROSS, GAIN_ALONG, Estimate, Navigator
from guidance.core.navigation.thrust import thrust_gain
from guidance.core.navigation.track import COMMANDED


def set_mass(navigator: Navigator, mass_kg: float) -> None:
    navigator.mass_kg = mass_kg


def follow_nominal_thrust(navigator: Navigator, ratio: float) -> None:
    """`ratio` is the new nominal acceleration over the former.

    The real one may change only now, so that the gain stays. Or it may have changed earlier and been learned since, so
    that the gain is to be divided by the ratio. Of all the gains between those two, this takes the nearest to 1.
    """
    gain, track = thrust_gain(navigator.estimate), navigator.track
    scale = clamp(1.0, min(gain, gain / ratio), max(gain, gain / ratio)) / gain
    for row in range(track.count):  # The thrust of the past must stay as it was.
        write3(track.legs[row, COMMANDED:], scaled3(read3(track.legs[row, COMMANDED:]), 1.0 / scale))
    _scale_gain(navigator.estimate, scale, abs(ratio - 1.0))
    _scale_gain(track.anchor, scale, abs(ratio - 1.0))


def _scale_gain(estimate: Estimate, scale: float, doubt: float) -> None:
    """The gain becomes less certain by `doubt`, but by no more than it was at start-up."""
    covariance = estimate.covariance
    for k in (GAIN_ALONG, GAIN_ACROSS):
        estimate.state[k] *= scale
        for other in range(ESTIMATED):
            covariance[k, other] *= scale
            covariance[other, k] *= scale
        sigma = min(doubt, GAIN_ALONG_SIGMA if k == GAIN_ALONG else GAIN_ACROSS_SIGMA)
        covariance[k, k] += sigma * sigma
