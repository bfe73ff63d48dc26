"""Guidance flown through its public API, with Orekit as the truth."""

import collections
import math

import numpy as np

from guidance import (
    Box,
    Guidance,
    Mode,
    Navigation,
    Settings,
    Sky,
    Target,
    Thruster,
    ThrusterReport,
    ThrusterState,
    Vehicle,
    earth_at,
    plan_station_change,
    plan_station_keeping,
    plan_transfer,
)
from sim.flight.navigation_errors import ground_solution_root
from sim.orbits.elements import elements_of, perifocal_axes, state_of
from sim.truth.thruster import Mounting
from tests.support.thrusters import four_thrusters, mounting_errors
from tests.validation import orekit

DAY_S, MU_KM3_S2 = 86400.0, 398600.4418
UTC = "2024-03-05T00:00:00"
EARTH = earth_at(UTC)
DAILY = {"navigation_period_s": DAY_S, "navigation_latency_s": 4 * 3600}
SMALL_SATELLITE, SMALL_AREA_M2 = Vehicle(300, 0.03, 1400), 4


class Truth:
    """A low orbit has a 21 by 21 field and drag."""

    def __init__(self, start, vehicle, area_m2, thrust_scale=0.98):
        org, is_low = orekit.java(), np.linalg.norm(start.position_km) < 9000
        self._org, self._vector, self._epoch = (
            org.orekit,
            org.hipparchus.geometry.euclidean.threed.Vector3D,
            orekit.date(UTC),
        )
        self.time_s, self.mass_kg, self.state = 0.0, float(vehicle.mass_kg), np.ravel(start[1:])
        self._thrust_n, self._exhaust_speed_m_s = thrust_scale * vehicle.thrust_n, vehicle.exhaust_speed_m_s
        self._flying = orekit.numerical(self._spacecraft(), area_m2, 1.3, 21 if is_low else 8, 2.2 * is_low)
        self._pushes, pushing = [], self._org.forces.empirical
        local = self._org.attitudes.LofOffset(orekit.frames()["GCRF"], self._org.frames.LOFType.QSW)
        for axis in np.eye(3):
            push = pushing.PolynomialAccelerationModel(f"thrust {axis}", self._epoch, 0)
            self._flying.addForceModel(pushing.ParametricAcceleration(self._vector(*axis), local, push))
            self._pushes.append(push.getParametersDrivers().get(0))

    def _spacecraft(self):
        coordinates = self._org.utils.PVCoordinates(
            self._vector(*1e3 * self.state[:3]), self._vector(*1e3 * self.state[3:])
        )
        orbit = self._org.orbits.CartesianOrbit(coordinates, orekit.frames()["GCRF"], self._date(), orekit.MU_M3_S2)
        return self._org.propagation.SpacecraftState(orbit).withMass(self.mass_kg)

    def _date(self):
        return self._epoch.shiftedBy(float(self.time_s))

    def fly(self, duration_s, direction=(0, 0, 0)):
        spent_kg = math.hypot(*direction) * self._thrust_n * duration_s / self._exhaust_speed_m_s
        for push, part in zip(self._pushes, direction, strict=True):
            push.setValue(part * self._thrust_n / (self.mass_kg - 0.5 * spent_kg))
        self._flying.setInitialState(self._spacecraft())
        self.time_s, self.mass_kg = self.time_s + duration_s, self.mass_kg - spent_kg
        self.state = orekit.vector(self._flying.propagate(self._date()).getPVCoordinates())
        return self.state

    def longitude_and_latitude_deg(self):
        fixed = self._spacecraft().getPosition(orekit.earth_frame())
        return math.degrees(fixed.getAlpha()), math.degrees(fixed.getDelta())


def with_error(time_s, state, draw, along_track_m=None):
    """That of a ground solution, or else white noise of 10 m and 1 mm/s, or 10 mm/s in low orbit."""
    is_low = np.linalg.norm(state[:3]) < 9000
    white = np.diag([0.01] * 3 + [1e-5 if is_low else 1e-6] * 3)
    root = ground_solution_root(state, MU_KM3_S2, 1e-3 * along_track_m) if along_track_m else white
    noisy = state + root @ draw.standard_normal(6)
    return Navigation(time_s, noisy[:3].tolist(), noisy[3:].tolist())


def fly(plan, truth, each_cycle=lambda guidance: None, seed=0):
    guidance, settings, draw = Guidance(plan), plan.settings, np.random.default_rng(seed)
    guidance.start()
    coming, due_s = collections.deque(), 0.0
    while truth.time_s < 2 * plan.duration_s + 12 * DAY_S:
        if truth.time_s >= due_s:
            due_s += settings.navigation_period_s or 0.0
            coming.append(with_error(truth.time_s, truth.state, draw, settings.navigation_period_s and 300))
        has_come = coming and coming[0].time_s + settings.navigation_latency_s <= truth.time_s
        command = guidance.step(truth.time_s, coming.popleft() if has_come else None)
        each_cycle(guidance)
        if command.resolve_due:
            guidance.resolve()
        if command.mode in (Mode.ARRIVED, Mode.ABORTED):
            break
        truth.fly(command.duration_s, command.local_direction if command.thrust else (0, 0, 0))
    telemetry, used_kg = guidance.telemetry(), plan.vehicle.mass_kg - truth.mass_kg
    print(
        f"  {telemetry.mode.name} after {truth.time_s / DAY_S:.2f} days (planned {plan.duration_s / DAY_S:.2f}), on "
        f"{used_kg / plan.propellant_kg:.3f} times the plan's propellant; {telemetry.rejected_states} states rejected"
    )
    return telemetry


def sky(area_m2, eclipse=False):
    return Sky(julian_date_tt=EARTH.julian_date_tt, area_m2=area_m2, eclipse=eclipse)


def low_orbit(altitude_km, inclination_deg, anomaly_deg=0):
    r_km, v_km_s = state_of(6378.137 + altitude_km, 0.0, anomaly_deg, perifocal_axes(inclination_deg, 40, 0))
    return Navigation(0.0, r_km.tolist(), v_km_s.tolist())


def dated_move_around_orekit():
    vehicle, start = Vehicle(3500, 0.29, 1770), EARTH.belt.station(13)
    settings = Settings(step_s=300, min_on_s=900, min_off_s=900, max_slew_deg_s=0.1, **DAILY)
    plan = plan_station_change(
        vehicle, 10, duration_days=20, start=start, belt=EARTH.belt, sky=sky(70), settings=settings
    )
    truth, longitudes_deg = Truth(start, vehicle, 77), []
    telemetry = fly(plan, truth)
    for _ in range(48):
        longitudes_deg.append(truth.longitude_and_latitude_deg()[0])
        truth.fly(86164.1 / 48)
    miss_deg = np.mean(longitudes_deg) - 23
    print(f"  the next day's mean longitude is {miss_deg:+.4f} deg from the station")
    return telemetry.mode is Mode.ARRIVED and abs(miss_deg) <= 0.0015


def low_raise_around_orekit():
    start, target = low_orbit(450, 53), Target(semi_major_axis_km=6378.137 + 500, eccentricity=0.0)
    plan = plan_transfer(SMALL_SATELLITE, start, target, axes=EARTH.belt.axes, sky=sky(SMALL_AREA_M2))
    truth = Truth(start, SMALL_SATELLITE, SMALL_AREA_M2)
    telemetry = fly(plan, truth)
    miss_km = _mean_size_km(truth) - target.semi_major_axis_km
    print(f"  the mean semi-major axis is {miss_km:+.3f} km from the target")
    return telemetry.mode is Mode.ARRIVED and telemetry.rejected_states < 3


def _mean_size_km(truth):
    states = np.array([truth.fly(180) for _ in range(96)])
    return np.average(elements_of(states[:, :3], states[:, 3:], np.eye(3)).semi_major_axis_km, weights=np.hanning(96))


def phasing_around_orekit(delta_deg=10, days=6, seed=0):
    """The reference is a satellite like this one, in the same air. Its state comes once a day, good to 100 m."""
    start, draw, due_s = low_orbit(550, 53), np.random.default_rng(seed + 1), DAY_S
    plan = plan_station_change(
        SMALL_SATELLITE,
        delta_deg,
        duration_days=days,
        start=start,
        reference=start,
        belt=EARTH.belt,
        sky=sky(SMALL_AREA_M2),
    )
    truth, reference = (Truth(start, SMALL_SATELLITE, SMALL_AREA_M2) for _ in range(2))

    def hand_in(guidance):
        nonlocal due_s
        if truth.time_s >= due_s:
            due_s += DAY_S
            guidance.update_reference(
                with_error(truth.time_s, reference.fly(truth.time_s - reference.time_s), draw, 100)
            )

    telemetry = fly(plan, truth, hand_in, seed)
    reference.fly(truth.time_s - reference.time_s)
    own, its = (np.array([each.fly(180) for _ in range(96)]) for each in (truth, reference))
    own, its = (elements_of(states[:, :3], states[:, 3:], np.array(EARTH.belt.axes)) for states in (own, its))
    node_shift = own.node_rad - its.node_rad
    phase = own.mean_longitude_rad - its.mean_longitude_rad - (1 - np.cos(own.inclination_rad)) * node_shift
    phase_deg = (np.degrees(phase) - delta_deg + 180) % 360 - 180
    drift_deg_day, miss_deg = np.polyfit(180 * np.arange(1, 97) / DAY_S, phase_deg, 1, w=np.sqrt(np.hanning(96)))
    print(f"  it ends {miss_deg:+.4f} deg from its place beside the reference, drifting {drift_deg_day:+.4f} deg/day")
    return telemetry.mode is Mode.ARRIVED and abs(miss_deg) <= 0.004


def station_keeping_around_orekit():
    vehicle, box, offsets_deg = Vehicle(2000, 0.083, 1600), Box(longitude_deg=0.05, latitude_deg=0.05), []
    settings = Settings(step_s=600, **DAILY)
    plan = plan_station_keeping(
        vehicle, box, 60, sky=sky(40, True), belt=EARTH.belt, target_longitude_deg=19.2, settings=settings
    )
    truth = Truth(EARTH.belt.station(19.2), vehicle, 44)
    telemetry = fly(plan, truth, lambda _: offsets_deg.append(truth.longitude_and_latitude_deg()))
    longitude_deg, latitude_deg = abs(np.array(offsets_deg) - (19.2, 0)).max(axis=0)
    print(f"  at most {longitude_deg:.4f} deg from the station in longitude, and {latitude_deg:.4f} deg in latitude")
    return telemetry.mode is Mode.ARRIVED and max(longitude_deg, latitude_deg) <= 0.032


def _year_on_four_thrusters(plan, lost_s):
    """The thruster SW is lost at that time. Returns the propellant, and the worst longitude and latitude."""
    truth, guidance = Truth(EARTH.belt.station(19.2), plan.vehicle, 44, thrust_scale=1), Guidance(plan)
    errors, draw, thrusters = (
        mounting_errors(1)["errors"]["thrusters"],
        np.random.default_rng(0),
        plan.settings.thrusters,
    )
    report, coming, due_s, offsets_deg = None, collections.deque(), 0.0, []
    guidance.start()
    while truth.time_s < plan.duration_s:
        if truth.time_s >= due_s:
            due_s += plan.settings.navigation_period_s
            coming.append(with_error(truth.time_s, truth.state, draw, 300))
        has_come = coming and coming[0].time_s + plan.settings.navigation_latency_s <= truth.time_s
        command = guidance.step(truth.time_s, coming.popleft() if has_come else None, report)
        if command.resolve_due:
            guidance.resolve()
        name, push = thrusters[command.thruster].name, np.zeros(3)
        if name == "SW" and truth.time_s >= lost_s:
            report = ThrusterReport(ThrusterState.UNAVAILABLE, 0)
        elif command.thrust:
            own = errors[name]
            push = own["thrust_scale"] * np.array(
                Mounting(own["pitch_deg"], own["yaw_deg"]).turned(command.local_direction)
            )
            report = ThrusterReport(ThrusterState.FIRING, plan.vehicle.thrust_n * command.duration_s)
        else:
            report = ThrusterReport(ThrusterState.OFF, 0)
        truth.fly(command.duration_s, push.tolist())
        offsets_deg.append(truth.longitude_and_latitude_deg())
    return plan.vehicle.mass_kg - truth.mass_kg, *abs(np.array(offsets_deg) - (19.2, 0)).max(axis=0)


def four_thrusters_around_orekit():
    """Each is 3 % and 1 deg off, and ground solutions come weekly."""
    thrusters = [Thruster(**each) for each in four_thrusters("diagonal")["thrusters"]]
    settings = Settings(step_s=1800, navigation_period_s=7 * DAY_S, navigation_latency_s=4 * 3600, thrusters=thrusters)
    vehicle, box = Vehicle(2000, 0.083, 1600), Box(longitude_deg=0.05, latitude_deg=0.05)
    plan = plan_station_keeping(
        vehicle, box, 365, sky=sky(40, True), belt=EARTH.belt, target_longitude_deg=19.2, settings=settings
    )
    whole, lamed = (_year_on_four_thrusters(plan, lost_s) for lost_s in (math.inf, 20 * DAY_S))
    for name, (used_kg, longitude_deg, latitude_deg) in (("all four", whole), ("one lost on day 20", lamed)):
        print(f"  {name}: within {longitude_deg:.4f} and {latitude_deg:.4f} deg, on {used_kg:.3f} kg")
    return max(*whole[1:], *lamed[1:]) <= 0.05 and lamed[0] <= 1.15 * whole[0]


PARTS = (
    dated_move_around_orekit,
    low_raise_around_orekit,
    phasing_around_orekit,
    station_keeping_around_orekit,
    four_thrusters_around_orekit,
)
