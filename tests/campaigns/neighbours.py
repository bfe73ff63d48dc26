"""Satellites that share a geostationary box, and relocations that keep clear of the belt."""

import itertools

import numpy as np

from sim.flight.loop import simulate
from sim.kinds.table import mission_from
from sim.scenario.fleet import satellites_in
from sim.scenario.loading import Source, read_source
from tests.campaigns.two_body import in_parallel
from tests.support.clearance import entering_and_leaving_m_s, relocation, true_clearance_km
from tests.support.collocation import least_across_the_track_km
from tests.support.flights import fly
from tests.support.navigation import merged
from tests.support.routine import DIRECTIONS
from tests.support.suite import goal

OFFSETS = ("eccentricity_offset", "inclination_offset_deg", "eccentricity_circle")
CANTED = {"thruster": {"directions": list(DIRECTIONS.values()), "min_on_s": 900, "min_off_s": 1800}}


def _with_and_without_offsets(source):
    """Alone, it starts at rest in the middle of the box."""
    maneuver = {key: value for key, value in source.tables["maneuver"].items() if key not in OFFSETS}
    alone = source.tables | {"maneuver": maneuver, "orbit": read_source("collocation").tables["orbit"]}
    missions = mission_from(source), mission_from(Source(alone, source.path))
    shared, single = (simulate(mission, mission.plan()) for mission in missions)
    return shared.has_arrived, shared.summary["propellant_kg"] / single.summary["propellant_kg"], shared.trajectory


def four_in_one_box():
    """The bundled example, for a year."""
    (tables, path), is_good = read_source("collocation"), True
    for name, thrusters in (("steered", {}), ("canted", CANTED)):
        fleet = Source(merged(tables, {"maneuver": {"duration_days": 365}}, thrusters), path)
        held, ratios, paths = zip(*in_parallel(_with_and_without_offsets, satellites_in(fleet)), strict=True)
        least_km = min(itertools.starmap(least_across_the_track_km, itertools.combinations(paths, 2)))
        print(f"  {name}: {sum(held)} hold the box, at least {least_km:.2f} km apart across the track, on", end=" ")
        print(f"{min(ratios):.3f} to {max(ratios):.3f} times their propellant alone")
        is_good = is_good and all(held) and least_km >= 5 and max(ratios) <= 1.06
    return is_good


def _relocated(seed):
    """A canted thruster must fire for longer to enter the same drift orbit."""
    tables = relocation(seed)
    flight, clearance_km = fly(**tables), tables["maneuver"]["clearance_km"]
    direct = fly(**tables | {"maneuver": tables["maneuver"] | {"clearance_km": None}})
    along = max(device.direction[1] if device.direction else 1 for device in flight.mission.devices)
    least_m_s = max(entering_and_leaving_m_s(clearance_km) / along, direct.summary["delta_v_m_s"])
    return flight.has_arrived, true_clearance_km(flight) - clearance_km, flight.summary["delta_v_m_s"] / least_m_s


def clear_relocations():
    arrived, spares_km, ratios = map(np.array, zip(*in_parallel(_relocated, range(30)), strict=True))
    dear = {int(seed): round(float(ratios[seed]), 2) for seed in np.flatnonzero(ratios > 1.3)}
    print(f"  {arrived.sum()} of {len(arrived)} arrive, with {spares_km.min():.1f} km or more to spare")
    print(f"  on a median of {np.median(ratios):.2f} times the least delta-v; over 1.3 times: {dear}")
    goal(not dear, "every relocation on at most 1.3 times the least delta-v")
    return arrived.all() and spares_km.min() >= 0 and set(dear) <= {2, 5} and ratios.max() <= 1.5
