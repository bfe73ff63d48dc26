"""Keep what the filter has learned of the thrust, when the thrusters or the mass are changed, or a thruster dies."""

from guidance.core.math.elementary import clamp
from guidance.core.math.vectors import combined, read3, scaled3, write3
from guidance.core.mission import Mission, Thrusters, has_changed
from guidance.core.navigation.calibration import (
    begin_calibration,
    calibrated_count,
    doubt_thruster,
)
from guidance.core.navigation.estimate import GAIN_ACROSS_SIGMA, GAIN_ALONG_SIGMA
from guidance.core.navigation.state import ESTIMATED, GAIN_ACROSS, GAIN_ALONG, Estimate, Navigator
from guidance.core.navigation.thrust import (
    common_gain,
    estimated_thrust,
    thrust_gain,
    with_common_errors,
    with_own_error,
)
from guidance.core.navigation.track import COMMANDED
from guidance.core.thrusters import (
    direction_of_thruster,
    have_same_directions,
    is_steerable,
    thrust_of_n,
    thruster_along,
)

LEAST_SHARED_GAIN = 1.0 - 3.0 * GAIN_ALONG_SIGMA


def set_mass(navigator: Navigator, mass_kg: float) -> None:
    navigator.mass_kg = mass_kg


def follow_thrusters(mission: Mission, navigator: Navigator, former: Thrusters, lightening: float) -> None:
    """The mission's thrusters replace `former`, and `lightening` is the former mass over the new."""
    thrusters = mission.thrusters
    if not have_same_directions(thrusters, former):
        _forget_thrust(mission, navigator, former)
        return
    if is_steerable(thrusters):
        ratio = lightening * thrust_of_n(thrusters, 0) / thrust_of_n(former, 0)
        if has_changed(1.0, ratio):
            _follow_common_gain(navigator, ratio)
    for thruster in range(calibrated_count(thrusters)):
        ratio = lightening * thrust_of_n(thrusters, thruster) / thrust_of_n(former, thruster)
        if has_changed(1.0, ratio):
            _follow_own_gain(mission, navigator, thruster, ratio)


def blame_thruster(mission: Mission, navigator: Navigator, thruster: int) -> None:
    """A thruster has been found dead. Make that its own error, if the gain that all share has taken it up.

    That happens while few have fired, since a shared error is then the likelier. The others would all seem dead too.
    """
    thrusters, calibration = mission.thrusters, navigator.calibration
    if thruster >= calibrated_count(thrusters) or common_gain(navigator.estimate) > LEAST_SHARED_GAIN:
        return
    thrust = estimated_thrust(thrusters, navigator, thruster)
    _take_as_nominal(thrusters, navigator)
    write3(calibration.errors[3 * thruster :], combined(1.0, thrust, -1.0, direction_of_thruster(thrusters, thruster)))


def _gain_scale(gain: float, ratio: float) -> float:
    """The factor on a gain, when the nominal acceleration is multiplied by `ratio`.

    The real one may change only now, so that the gain stays. Or it may have changed earlier and been learned since, so
    that the gain is to be divided by the ratio. Of all the gains between those two, this takes the nearest to 1.
    """
    return clamp(1.0, min(gain, gain / ratio), max(gain, gain / ratio)) / gain


def _follow_common_gain(navigator: Navigator, ratio: float) -> None:
    scale, track = _gain_scale(common_gain(navigator.estimate), ratio), navigator.track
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


def _follow_own_gain(mission: Mission, navigator: Navigator, thruster: int, ratio: float) -> None:
    thrusters, track, error = mission.thrusters, navigator.track, navigator.calibration.errors[3 * thruster :]
    scale = _gain_scale(thrust_gain(mission, navigator, thruster), ratio)
    for row in range(track.count):
        commanded = read3(track.legs[row, COMMANDED:])
        if thruster_along(thrusters, commanded) == thruster:
            write3(track.legs[row, COMMANDED:], scaled3(commanded, 1.0 / scale))
    write3(error, combined(scale, read3(error), scale - 1.0, direction_of_thruster(thrusters, thruster)))
    doubt_thruster(thrusters, navigator.calibration, thruster, min(abs(ratio - 1.0), GAIN_ALONG_SIGMA))


def _forget_thrust(mission: Mission, navigator: Navigator, former: Thrusters) -> None:
    """What was learned of other thrusters goes into the track's past thrust, and the new ones start as nominal."""
    track = navigator.track
    for row in range(track.count):
        commanded = with_own_error(former, navigator.calibration, read3(track.legs[row, COMMANDED:]))
        write3(track.legs[row, COMMANDED:], with_common_errors(navigator.estimate, commanded))
    _take_as_nominal(mission.thrusters, navigator)


def _take_as_nominal(thrusters: Thrusters, navigator: Navigator) -> None:
    begin_calibration(thrusters, navigator.calibration)
    _forget_gain(navigator.estimate)
    _forget_gain(navigator.track.anchor)


def _forget_gain(estimate: Estimate) -> None:
    _scale_gain(estimate, 0.0, 1.0)
    estimate.state[GAIN_ALONG] = 1.0
