"""The seeded population of scenarios. Each feature is drawn apart from the others, so that every pair of them meets.

A new feature gets a function here that draws its tables, and a place in `request`.
"""

import math

import numpy as np

from tests.support.dated import ALONG_THE_TRACK, CANTED
from tests.support.flights import FAULT_KINDS, fault
from tests.support.navigation import merged
from tests.support.thrusters import FOR_GOOD_S
from tests.support.transfers import NORTH_AND_SOUTH

HOUR_S, DAY_S, GEO_KM, ISP_S = 3600, 86400, 42164.173, 1600
USUAL_CYCLES, MOST_CYCLES = 4000, 40_000  # in a flight. They decide how short its cycle may be
FIXED_RATE_M_S = 2e-3  # the manual asks that one period of a fixed rate changes the orbit by much less than a tolerance


def log_uniform(draw, low, high):
    return float(low * (high / low) ** draw.random())


def one_of(draw, *choices):
    return choices[draw.integers(len(choices))]


def move(draw, acceleration_m_s2, radius_km, days, duty):
    """A station change that takes about so many days, thrusting for that share of them."""
    reach_deg = math.degrees(1.5 * duty * (1 - duty / 2) * acceleration_m_s2 * (days * DAY_S) ** 2 / (1e3 * radius_km))
    return {"type": "station-change", "delta_deg": one_of(draw, -1, 1) * min(reach_deg, 60)}


def fastest(draw, acceleration_m_s2, radius_km):
    days = log_uniform(draw, 0.3, 2 if radius_km < GEO_KM else 6)
    return move(draw, acceleration_m_s2, radius_km, days, 1), days


def hop(draw, acceleration_m_s2, radius_km):
    """So short that it can be flown at ten cycles a second."""
    days = log_uniform(draw, 0.01, 0.1)
    maneuver = move(draw, acceleration_m_s2, radius_km, days, 1)
    return maneuver | {"delta_deg": maneuver["delta_deg"] + math.copysign(0.003, maneuver["delta_deg"])}, days


def dated(draw, acceleration_m_s2, radius_km):
    days = log_uniform(draw, 1.5, 4) if radius_km < GEO_KM else log_uniform(draw, 3, 15)
    return move(draw, acceleration_m_s2, radius_km, days, log_uniform(draw, 0.02, 0.2)) | {"duration_days": days}, days


def transfer(draw, acceleration_m_s2, radius_km):
    days = log_uniform(draw, 0.4, 1.5) if radius_km < GEO_KM else log_uniform(draw, 1.5, 5)
    share = acceleration_m_s2 * days * DAY_S / (1e3 * math.sqrt(398600.4418 / radius_km))
    rise_km = 2 * share * radius_km + 15
    targets = [{"semi_major_axis_km": radius_km + rise_km}, {"radius_km": radius_km + rise_km}]
    if radius_km < GEO_KM:
        targets.append({"perigee_altitude_km": radius_km - 6378 - min(rise_km, 150)})
    else:
        targets += [{"radius_km": radius_km - rise_km, "inclination_deg": math.degrees(0.3 * share)}]
    maneuver = {"type": "transfer"} | one_of(draw, *targets)
    return (maneuver | {"duration_days": 3 * days + 1}, 3 * days + 1) if draw.random() < 0.3 else (maneuver, days)


def keeping(draw, acceleration_m_s2, radius_km):
    if radius_km < GEO_KM:
        days = log_uniform(draw, 2, 6)
        box = one_of(draw, {"altitude_band_km": draw.uniform(0.3, 2)}, {"phase_box_deg": draw.uniform(0.1, 1)})
    else:
        days, box_deg = log_uniform(draw, 8, 40), one_of(draw, 0.05, 0.07, 0.1)
        box = {"longitude_box_deg": box_deg} | one_of(draw, {}, *[{"latitude_box_deg": box_deg}] * 2)
    return {"type": "station-keeping", "duration_days": days} | box, days


# The manoeuvres of a flight, and the weight with which that is drawn.
FLIGHTS = {
    (fastest,): 20,
    (hop,): 8,
    (dated,): 24,
    (transfer,): 16,
    (keeping,): 18,
    (dated, keeping): 4,
    (keeping, dated): 3,
    (fastest, fastest): 3,
    (fastest, transfer): 2,
    (keeping, transfer): 2,
}


def satellite(draw, is_low, acceleration_m_s2):
    mass_kg = round(log_uniform(draw, 30, 600) if is_low else draw.uniform(1000, 5000))
    epoch = np.datetime64("2026-01-01T00") + np.timedelta64(int(draw.integers(10 * 8760)), "h")
    low = {"altitude_km": draw.uniform(480, 1000), "inclination_deg": one_of(draw, 45, 53, 87.9, 97.6)}
    place = low | {"raan_deg": draw.uniform(0, 360)} if is_low else {"longitude_deg": draw.uniform(-180, 180)}
    return {
        "spacecraft": {"mass_kg": mass_kg, "area_m2": mass_kg * draw.uniform(0.008, 0.028)},
        "thruster": {"thrust_n": mass_kg * acceleration_m_s2, "isp_s": ISP_S},
        "orbit": place | {"epoch": f"{epoch}:00:00Z"},
    }


def limits(draw, is_low, kinds):
    """Those of the thruster and of the slew. Each is there about half the time, or a quarter if it is costly."""
    longest_s = 120 if is_low or hop in kinds else 900
    thruster = {
        "min_on_s": one_of(draw, 0, log_uniform(draw, 20, longest_s)),
        "min_off_s": one_of(draw, 0, log_uniform(draw, 20, longest_s)),
        "start_delay_s": one_of(draw, 0, log_uniform(draw, 2, 200)),
    }
    if draw.random() < 0.25:
        thruster["max_on_s"] = log_uniform(draw, 900, 2400) if is_low else log_uniform(draw, HOUR_S, 4 * HOUR_S)
    if draw.random() < 0.25:
        window_s = one_of(draw, 6000, 21600) if is_low else one_of(draw, 43200, 86400)
        thruster |= {"max_duty": draw.uniform(0.3, 0.7), "duty_window_s": window_s}
    if draw.random() < 0.2:
        needs_the_normal = not is_low and (keeping in kinds or transfer in kinds)
        thruster["directions"] = NORTH_AND_SOUTH if needs_the_normal else one_of(draw, CANTED, ALONG_THE_TRACK)
    slew_deg_s = log_uniform(draw, 0.5, 2) if is_low else log_uniform(draw, 0.05, 1)
    return {"thruster": thruster, "spacecraft": one_of(draw, {}, {"max_slew_deg_s": slew_deg_s})}


def windows(draw, days):
    spans = [(draw.uniform(0, days), days * log_uniform(draw, 0.003, 0.08)) for _ in range(one_of(draw, 0, 0, 1, 3))]
    return {"no_thrust": [{"at_s": at * DAY_S, "duration_s": length * DAY_S} for at, length in spans]}


def frequent_navigation(draw):
    """A receiver: white or correlated noise, and states that may be slow, late or stamped ahead."""
    scale, correlation_s = 3 ** draw.uniform(-1, 1), one_of(draw, 0, 0, 600, HOUR_S)
    errors = {"position_sigma_m": 10 * scale, "velocity_sigma_m_s": 0.001 * scale, "correlation_s": correlation_s}
    if draw.random() < 0.2:
        errors["velocity_bias_m_s"] = draw.normal(0, 0.003, 3).tolist()
        errors["position_bias_m"] = draw.normal(0, 10, 3).tolist()
    timing = one_of(
        draw,
        {},
        {},
        {"errors": {"navigation_lead_s": log_uniform(draw, 0.002, 0.9)}},
        {"guidance": {"navigation_period_s": log_uniform(draw, 10, 600)}},
        {"guidance": {"navigation_latency_s": log_uniform(draw, 1, 1800)}},
    )
    told = {"navigation_correlation_s": one_of(draw, 0, correlation_s, correlation_s)}
    return merged({"guidance": told, "errors": errors}, timing)


def ground_solutions(draw, is_low):
    period_h = draw.uniform(2, 6) if is_low else log_uniform(draw, 6, 48)
    latency_h = draw.uniform(0, 1 if is_low else 6)
    return {
        "guidance": {
            "navigation_period_s": period_h * HOUR_S,
            "navigation_latency_s": latency_h * HOUR_S,
            "longitude_tolerance_deg": 0.02 if is_low else 0.01,
        },
        "errors": {
            "along_track_sigma_m": 100 if is_low else log_uniform(draw, 100, 500),
            "gives_predictions": bool(draw.random() < 0.1),
        },
    }


def errors(draw, seed, is_from_the_ground):
    drawn = {
        "seed": seed,
        "thrust_scale": draw.normal(1, 0.02),
        "pointing_bias_deg": draw.normal(0, 0.5),
        "thrust_drift_per_day": draw.normal(0, 3e-4),
        "gives_covariance": bool(draw.random() < 0.3),
        "pressure_scale": draw.uniform(0.8, 1.2),
        "density_scale": 2 ** draw.uniform(-1, 1),
    }
    if draw.random() < 0.3:
        announces = bool(is_from_the_ground or draw.random() < 0.5)
        drawn |= {"dump_m_s": draw.normal(0, 0.002, 3).tolist(), "announces_dumps": announces}
    return {"errors": drawn}


def host(draw, acceleration_m_s2, days):
    """Its cycle, whether that is fixed, whether it has thruster reports, and whether it re-solves in the background."""
    cycles = MOST_CYCLES if draw.random() < 0.06 else USUAL_CYCLES
    shortest_s, longest_fixed_s = max(days * DAY_S / cycles, 0.1), FIXED_RATE_M_S / acceleration_m_s2
    is_fixed = bool(draw.random() < 0.3 and 2 * days * DAY_S / MOST_CYCLES < longest_fixed_s)
    if is_fixed:
        step_s = log_uniform(draw, min(shortest_s, longest_fixed_s), longest_fixed_s)
    else:
        step_s = one_of(draw, shortest_s, max(shortest_s, 60), log_uniform(draw, shortest_s, HOUR_S))
    delay_s = one_of(draw, 0, 0, log_uniform(draw, 1, 300))
    drawn = {"fixed_rate": is_fixed, "gives_reports": bool(draw.random() < 0.6), "resolve_delay_s": delay_s}
    return {"guidance": {"step_s": min(max(step_s, 0.1), HOUR_S)}, "errors": drawn}


def request(seed):
    """The scenario's tables, before its faults and its tank. Those are drawn from its flight without them."""
    draw, weights = np.random.default_rng([24, seed]), np.array(list(FLIGHTS.values()))
    kinds = list(FLIGHTS)[draw.choice(len(FLIGHTS), p=weights / weights.sum())]
    is_low = bool(draw.random() < 0.3 and hop not in kinds)
    acceleration_m_s2 = log_uniform(draw, 1e-3, 5e-3) if hop in kinds else log_uniform(draw, 4e-5, 4e-4)
    tables = satellite(draw, is_low, acceleration_m_s2)
    radius_km = 6378 + tables["orbit"]["altitude_km"] if is_low else GEO_KM
    maneuvers = [kind(draw, acceleration_m_s2, radius_km) for kind in kinds]
    (first, *following), durations_days = zip(*maneuvers, strict=True)
    days = sum(durations_days)
    is_real = keeping in kinds or draw.random() < 0.5
    is_from_the_ground = bool(draw.random() < 0.35 and hop not in kinds)
    tables = merged(
        tables,
        {"maneuver": first, "then": following},
        {"environment": {"forces": "full" if is_real else "two-body", "eclipse": bool(draw.random() < 0.5)}},
        limits(draw, is_low, kinds),
        windows(draw, days),
        ground_solutions(draw, is_low) if is_from_the_ground else frequent_navigation(draw),
        errors(draw, seed, is_from_the_ground),
        host(draw, acceleration_m_s2, days),
    )
    tables = with_propulsion(np.random.default_rng([27, seed]), tables, is_low)
    tables = in_a_constellation(np.random.default_rng([31, seed]), tables) if is_low and is_real else tables
    tables = among_neighbours(np.random.default_rng([32, seed]), tables) if not is_low else tables
    tables = with_routine_bans(np.random.default_rng([38, seed]), tables, days, is_low)
    return merged(tables, power(np.random.default_rng([29, seed]), tables, is_low))


def among_neighbours(draw, tables):
    """At GEO: a clearance for a move, and for keeping the offsets of a shared box or a start outside it."""
    maneuvers = []
    for maneuver in (tables["maneuver"], *tables["then"]):
        if abs(maneuver.get("delta_deg", 0)) > 1.5 and draw.random() < 0.4:
            maneuver = maneuver | {"clearance_km": draw.uniform(10, 60)}
        if "latitude_box_deg" in maneuver and draw.random() < 0.3:
            angle, size = draw.uniform(0, math.tau), draw.uniform(5e-5, 1.2e-4)
            offset = [size * math.cos(angle), size * math.sin(angle)]
            maneuver = maneuver | {"eccentricity_offset": offset, "inclination_offset_deg": [115 * x for x in offset]}
        maneuvers.append(maneuver)
    if "longitude_box_deg" in maneuvers[0] and draw.random() < 0.25:
        off_deg = one_of(draw, -1, 1) * draw.uniform(0.1, 0.3)
        maneuvers[0] = maneuvers[0] | {"target_longitude_deg": tables["orbit"]["longitude_deg"] + off_deg}
    return tables | {"maneuver": maneuvers[0], "then": maneuvers[1:]}


def with_routine_bans(draw, tables, days, is_low):
    """A margin about the eclipses, and a window that recurs a few times in the flight."""
    if tables["environment"]["eclipse"] and draw.random() < 0.25:
        tables = merged(tables, {"environment": {"eclipse_margin_s": log_uniform(draw, 20, 200 if is_low else 1800)}})
    if days > 1 and draw.random() < 0.15:
        every_days = days / draw.uniform(1.5, 6)
        at_s, duration_s = every_days * DAY_S * draw.random(), every_days * DAY_S * draw.uniform(0.02, 0.15)
        window = {"at_s": at_s, "duration_s": duration_s, "every_days": every_days}
        tables = tables | {"no_thrust": [*tables["no_thrust"], window]}
    return tables


def in_a_constellation(draw, tables):
    """In low orbit under real forces: the air of an activity, a frozen or sun-synchronous start, and slots."""
    air = one_of(draw, {}, {"solar_activity": one_of(draw, "low", "mean", "high")}, {"f107_sfu": draw.uniform(70, 220)})
    tables = merged(tables, {"environment": air | one_of(draw, {}, {}, {"zonal_degree": 21})})
    orbit, maneuvers = dict(tables["orbit"]), [tables["maneuver"], *tables["then"]]
    if orbit["inclination_deg"] > 90 and draw.random() < 0.6:
        del orbit["inclination_deg"], orbit["raan_deg"]
        orbit |= {"sun_synchronous": True, "ltan_hours": draw.uniform(0, 24)}
    orbit |= one_of(draw, {}, {"mean": True}, {"frozen": True})
    types = [maneuver["type"] for maneuver in maneuvers]
    place = one_of(draw, {}, {}, {"slot": {}}, {"slot": {}}, {"reference": {"along_track_sigma_m": 100}})
    if "transfer" in types or ("slot" in place and types[0] != "station-change"):
        place = {}
    if "slot" in place:  # The first move goes to a slot, and any keeping after it holds that.
        move = dict(maneuvers[0])
        place = {"slot": {"ahead_deg": move.pop("delta_deg")}}
        maneuvers[0] = move | {"type": "transfer", "slot": True}
    first, *following = (with_low_orbit_keys(draw, each, orbit, "reference" in place) for each in maneuvers)
    return tables | place | {"orbit": orbit, "maneuver": first, "then": following}


def with_low_orbit_keys(draw, maneuver, orbit, has_reference):
    if "radius_km" in maneuver:
        return maneuver | one_of(draw, {}, {"frozen": True})
    if maneuver["type"] != "station-keeping" or has_reference:
        return maneuver
    maneuver = maneuver | one_of(draw, {}, {}, {"frozen": True})
    if "phase_box_deg" in maneuver and draw.random() < 0.5:
        maneuver["ground_track_box_km"] = 7.5 * maneuver.pop("phase_box_deg")
    return maneuver | (one_of(draw, {}, {"ltan_box_hours": 0.005}) if "sun_synchronous" in orbit else {})


def power(draw, tables, is_low):
    """One in five has a battery. Its array pays for some of the thrust, or for all of it, and may be weak."""
    if draw.random() >= 0.2:
        return {}
    thruster_w, min_charge = 2e4 * tables["thruster"]["thrust_n"], draw.uniform(0.3, 0.7)
    bus_w, share = draw.uniform(0.3, 0.8) * thruster_w, one_of(draw, draw.uniform(0.3, 0.6), 1.1)
    sunlit, shadow_h = (0.6, 0.62) if is_low else (0.94, 1.25)
    battery_wh = log_uniform(draw, 1.5, 8) * bus_w * shadow_h / (1 - min_charge)
    system = {"array_w": (bus_w + share * thruster_w) / sunlit, "bus_w": bus_w, "thruster_w": thruster_w}
    gauge = {"array_scale": draw.uniform(0.9, 1.05), "charge_sigma": one_of(draw, 0, 0.003)}
    errors = one_of(draw, gauge, gauge, {"gives_charge": False})
    return {"power": system | {"battery_wh": battery_wh, "min_charge": min_charge}, "errors": errors}


def with_propulsion(draw, tables, is_low):
    """Settling, a warm start, named thrusters with errors of their own, and another thruster for a later manoeuvre."""
    thruster = tables["thruster"]
    if draw.random() < 0.2:
        tables = merged(tables, {"spacecraft": {"settle_s": log_uniform(draw, 10, 100 if is_low else 600)}})
    if thruster["start_delay_s"] and draw.random() < 0.2:
        tables = merged(tables, {"thruster": {"warm_start_s": thruster["start_delay_s"] * draw.uniform(0.05, 1)}})
    if tables["then"] and draw.random() < 0.4:
        own = {"thrust_n": thruster["thrust_n"] * draw.uniform(0.7, 1.4), "isp_s": ISP_S * draw.uniform(0.7, 1.4)}
        tables = tables | {"then": [tables["then"][0] | {"thruster": own}]}
    if "directions" not in thruster or draw.random() < 0.3:
        return tables
    named, own_errors = [], {}
    for name, direction in zip("ABCD", thruster["directions"], strict=False):
        rating = {"thrust_n": thruster["thrust_n"] * draw.uniform(0.8, 1.3), "isp_s": ISP_S * draw.uniform(0.8, 1.3)}
        named.append({"name": name, "direction": direction} | one_of(draw, {}, rating))
        pitch_deg, yaw_deg = draw.normal(0, 0.4, 2).tolist()
        own_errors[name] = {"thrust_scale": draw.normal(1, 0.015), "pitch_deg": pitch_deg, "yaw_deg": yaw_deg}
    shared = {key: value for key, value in tables["thruster"].items() if key != "directions"}
    return merged(tables | {"thruster": shared}, {"thrusters": named, "errors": {"thrusters": own_errors}})


def loss_of_a_thruster(draw, tables, duration_s):
    """One of four may be lost for good, and one of two for a while."""
    names = [each["name"] for each in tables.get("thrusters", ())]
    if not (names and tables["errors"]["gives_reports"] and draw.random() < 0.6):
        return []
    lasts_s = FOR_GOOD_S if len(names) > 2 and draw.random() < 0.5 else log_uniform(draw, 600, DAY_S)
    return [fault("thruster-outage", draw.uniform(0, duration_s), lasts_s) | {"thruster": one_of(draw, *names)}]


def trouble(seed, tables, switches_s, duration_s, propellant_kg):
    """Faults, most of them aimed at a start or an end of a burn, and in one flight of eight a tank that may run out."""
    draw, step_s, faults = np.random.default_rng([25, seed]), tables["guidance"]["step_s"], []
    for _ in range(one_of(draw, 0, 1, 1, 2, 4)):
        is_aimed = len(switches_s) > 0 and draw.random() < 0.75
        at_s = draw.choice(switches_s) + step_s * draw.uniform(-2, 1) if is_aimed else draw.uniform(0, duration_s)
        lasts_s = log_uniform(draw, 10, min(max(0.3 * duration_s, 100), DAY_S))
        faults.append(fault(one_of(draw, *FAULT_KINDS), max(float(at_s), 0.0), lasts_s))
        if faults[-1]["kind"] == "clock-jump":
            # Guidance cannot notice a step of under two cycles, or two seconds.
            faults[-1]["offset_s"] = one_of(draw, -1, 1, 1) * log_uniform(draw, 4 * max(step_s, 1), 30 * DAY_S)
    tank_kg = propellant_kg * draw.uniform(0.7, 1.3)
    tank = {"dry_mass_kg": tables["spacecraft"]["mass_kg"] - tank_kg} if draw.random() < 0.125 else {}
    faults += loss_of_a_thruster(np.random.default_rng([28, seed]), tables, duration_s)
    faults += weather_and_wear(np.random.default_rng([30, seed]), tables, duration_s)
    return {"faults": faults, "spacecraft": tank}


def weather_and_wear(draw, tables, duration_s):
    """A storm in low orbit, and a loss of part of the array, which guidance can see only in the measured charge."""
    at_s, lasts_s, faults = draw.uniform(0, duration_s), log_uniform(draw, HOUR_S, 2 * DAY_S), []
    if "altitude_km" in tables["orbit"] and tables["environment"]["forces"] == "full" and draw.random() < 0.2:
        scale = draw.uniform(1.5, 3)
        strength = {"ap": 60 * scale} if "f107_sfu" in tables["environment"] else {"scale": scale}
        faults.append(fault("storm", at_s, lasts_s) | strength)
    if "power" in tables and tables["errors"].get("gives_charge", True) and draw.random() < 0.3:
        faults.append(fault("array-loss", at_s, lasts_s) | {"scale": draw.uniform(0.85, 0.95)})
    return faults
