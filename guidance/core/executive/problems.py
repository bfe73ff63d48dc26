"""All that the executive asks of the manoeuvre. Each question goes to the station change or to the transfer."""

from guidance.core.records import either
from guidance.core.station import estimator as station_estimator
from guidance.core.station import programme as station_programme
from guidance.core.station import replan as station_replan
from guidance.core.station import retargeting as station_retargeting
from guidance.core.station import steering as station_steering
from guidance.core.transfer import estimator, programme, steering
from guidance.core.transfer import replan as transfer_replan

# The estimate.
predict = either(station_estimator.predict, estimator.predict)
measure = either(station_estimator.measure, estimator.measure)
could_follow = either(station_estimator.could_follow, estimator.could_follow)
adopt_plane = either(station_estimator.adopt_plane, estimator.adopt_plane)
is_too_low = either(station_estimator.is_too_low, estimator.is_too_low)
is_within = either(station_estimator.is_within, estimator.is_within)  # a share of every tolerance
errors = either(station_estimator.errors, estimator.errors)  # of longitude, semi-major axis and eccentricity

# The stored programme.
advance_programme = either(station_programme.advance_programme, programme.advance_programme)
next_coast_s = either(station_programme.next_coast_s, programme.next_coast_s)
next_gap_s = either(station_programme.next_gap_s, programme.next_gap_s)
may_be_there = either(station_programme.may_be_there, programme.may_be_there)
time_to_go_s = either(station_programme.time_to_go_s, programme.time_to_go_s)
resolve_period_s = either(station_programme.resolve_period_s, programme.resolve_period_s)
is_learning = either(station_programme.is_learning, programme.is_learning)  # and so should not re-solve yet
haste = either(station_programme.haste, programme.haste)  # by how much the end needs quicker re-solves than usual

# The command.
steer = either(station_steering.steer, steering.steer)
point_ahead = either(station_steering.point_ahead, steering.point_ahead)
directions = either(station_steering.directions, steering.directions)

# A new programme.
replan = either(station_replan.replan, transfer_replan.replan)
retarget = either(station_retargeting.retarget, transfer_replan.retarget)
