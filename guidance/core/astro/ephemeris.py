"""The Sun and the Moon from short series: good to about 0.02 and 0.1 deg over this century."""

from typing import NamedTuple

from guidance.constants import ASTRONOMICAL_UNIT_KM, DAY_S
from guidance.core.astro.frames import into_axes
from guidance.core.math.elementary import TAU, cos, sin
from guidance.core.math.vectors import Triple
from guidance.core.mission import Mission

DEGREE, ARCSECOND = TAU / 360.0, TAU / 1_296_000.0
COS_OBLIQUITY, SIN_OBLIQUITY = 0.9174820621, 0.3977771559  # at J2000


class Bodies(NamedTuple):
    """In the belt's axes and units."""

    sun: Triple
    moon: Triple


def bodies_at(mission: Mission, time: float) -> Bodies:
    return Bodies(sun_at(mission, time), moon_at(mission, time))


def sun_at(mission: Mission, time: float) -> Triple:
    centuries = _centuries(mission, time)
    anomaly = _sun_anomaly(centuries)
    longitude = (280.4645 + 35999.3729 * centuries + 1.9146 * sin(anomaly) + 0.02 * sin(2.0 * anomaly)) * DEGREE
    return _from_ecliptic(mission, ASTRONOMICAL_UNIT_KM * (1.00014 - 0.01671 * cos(anomaly)), longitude, 0.0)


def moon_at(mission: Mission, time: float) -> Triple:
    centuries = _centuries(mission, time)
    anomaly = (134.96292 + 477198.86753 * centuries) * DEGREE
    from_node = (93.27283 + 483202.01873 * centuries) * DEGREE
    twice_elongation = 2.0 * (297.85027 + 445267.11135 * centuries) * DEGREE
    inequalities = ARCSECOND * (
        22640.0 * sin(anomaly)
        + 4586.0 * sin(twice_elongation - anomaly)
        + 2370.0 * sin(twice_elongation)
        + 769.0 * sin(2.0 * anomaly)
        - 668.0 * sin(_sun_anomaly(centuries))
    )
    longitude = (
        (218.31617 + 481266.48368 * centuries) * DEGREE + inequalities - 412.0 * ARCSECOND * sin(2.0 * from_node)
    )
    latitude = ARCSECOND * (18520.0 * sin(from_node + inequalities) + 526.0 * sin(twice_elongation - from_node))
    distance_km = (
        385000.0
        - 20905.0 * cos(anomaly)
        - 3699.0 * cos(twice_elongation - anomaly)
        - 2956.0 * cos(twice_elongation)
        - 570.0 * cos(2.0 * anomaly)
    )
    return _from_ecliptic(mission, distance_km, longitude, latitude)


def _centuries(mission: Mission, time: float) -> float:
    return (mission.environment.epoch_days + time / (mission.rate_rad_s * DAY_S)) / 36525.0


def _sun_anomaly(centuries: float) -> float:
    return (357.52543 + 35999.04944 * centuries) * DEGREE


def _from_ecliptic(mission: Mission, distance_km: float, longitude: float, latitude: float) -> Triple:
    in_plane, z = cos(latitude), sin(latitude)
    x, y = in_plane * cos(longitude), in_plane * sin(longitude)
    equatorial = (x, COS_OBLIQUITY * y - SIN_OBLIQUITY * z, SIN_OBLIQUITY * y + COS_OBLIQUITY * z)
    return into_axes(mission.axes, equatorial, distance_km / mission.radius_km)
