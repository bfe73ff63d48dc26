"""The scenario of one run of a campaign."""

import dataclasses
import math
from typing import Any

import numpy as np

from guidance.constants import DAY_S
from guidance.plans.base import AnyPlan
from sim.mission import AnyMission
from sim.scenario.schema import MAX_FAULTS, Fault, Scenario, ThrusterErrors

LEAST_SCALE = 0.05  # a wide normal distribution would otherwise reach a negative thrust or mass
LARGEST_JUMP_S = 100 * DAY_S


def dispersed(mission: AnyMission, plan: AnyPlan, run: int) -> AnyMission:
    """It depends on the campaign's seed and the run's number alone. Every draw is made, even with a sigma of zero,
    so that adding one dispersion leaves the others as they were."""
    scenario = mission.scenario
    errors, spread = scenario.errors, scenario.dispersions
    draw = np.random.default_rng(np.random.SeedSequence(errors.seed, spawn_key=(0, run)))
    seed = int(draw.integers(1 << 53))  # exact in JSON and in a spreadsheet's floats
    thrust, isp, mass, pointing, noise = draw.standard_normal(5).tolist()
    position, velocity = draw.standard_normal((2, 3))
    noise_scale = math.exp(spread.navigation_noise_log_sigma * noise)
    drawn = {
        "seed": seed,
        "thrust_scale": max(errors.thrust_scale + spread.thrust_scale_sigma * thrust, LEAST_SCALE),
        "isp_scale": max(errors.isp_scale + spread.isp_scale_sigma * isp, LEAST_SCALE),
        "mass_scale": max(errors.mass_scale + spread.mass_scale_sigma * mass, LEAST_SCALE),
        "pointing_bias_deg": errors.pointing_bias_deg + spread.pointing_sigma_deg * pointing,
        "position_sigma_m": noise_scale * errors.position_sigma_m,
        "velocity_sigma_m_s": noise_scale * errors.velocity_sigma_m_s,
        "initial_position_m": (spread.initial_position_sigma_m * position + errors.initial_position_m).tolist(),
        "initial_velocity_m_s": (spread.initial_velocity_sigma_m_s * velocity + errors.initial_velocity_m_s).tolist(),
    }
    faults = [
        Fault.model_construct(
            kind=spread.fault_kinds[draw.integers(len(spread.fault_kinds))],
            at_s=draw.uniform(0.0, plan.duration_s),
            duration_s=draw.exponential(spread.fault_duration_s),
        )
        for _ in range(min(draw.poisson(spread.faults_per_run), MAX_FAULTS))
    ]
    faults = [
        fault.model_copy(update={"offset_s": draw.choice([-1.0, 1.0]) * LARGEST_JUMP_S ** draw.random()})
        if fault.kind == "clock-jump"
        else fault
        for fault in faults
    ]
    drawn |= _lasting_errors(
        scenario, noise_scale, np.random.default_rng(np.random.SeedSequence(errors.seed, spawn_key=(1, run)))
    )
    if spread.each_thrust_sigma or spread.each_pointing_sigma_deg:
        own_draw = np.random.default_rng(np.random.SeedSequence(errors.seed, spawn_key=(4, run)))
        drawn["thrusters"] = _errors_of_each_thruster(mission, own_draw)
    if spread.array_scale_sigma:
        own_draw = np.random.default_rng(np.random.SeedSequence(errors.seed, spawn_key=(6, run)))
        drawn["array_scale"] = max(own_draw.normal(errors.array_scale, spread.array_scale_sigma), LEAST_SCALE)
    changes = {"errors": errors.model_copy(update=drawn), "faults": [*scenario.faults, *faults]}
    return dataclasses.replace(mission, scenario=scenario.model_copy(update=changes))


def _errors_of_each_thruster(mission: AnyMission, draw: np.random.Generator) -> dict[str, ThrusterErrors]:
    spread, drawn = mission.scenario.dispersions, {}
    given = {name.casefold(): own for name, own in mission.scenario.errors.thrusters.items()}
    for name in dict.fromkeys(device.name.casefold() for device in mission.all_devices):
        own, (thrust, pitch, yaw) = given.get(name, ThrusterErrors.model_construct()), draw.standard_normal(3).tolist()
        changes = {
            "thrust_scale": max(own.thrust_scale * (1.0 + spread.each_thrust_sigma * thrust), 0.0),
            "pitch_deg": own.pitch_deg + spread.each_pointing_sigma_deg * pitch,
            "yaw_deg": own.yaw_deg + spread.each_pointing_sigma_deg * yaw,
        }
        drawn[name] = own.model_copy(update=changes)
    return drawn


def _lasting_errors(scenario: Scenario, noise_scale: float, draw: np.random.Generator) -> dict[str, Any]:
    errors, spread = scenario.errors, scenario.dispersions
    (dump, bias), (drift, pressure, density) = draw.standard_normal((2, 3)), draw.standard_normal(3).tolist()
    return {
        "along_track_sigma_m": noise_scale * errors.along_track_sigma_m,
        "dump_m_s": (spread.dump_sigma_m_s * dump + errors.dump_m_s).tolist(),
        "velocity_bias_m_s": (spread.velocity_bias_sigma_m_s * bias + errors.velocity_bias_m_s).tolist(),
        "thrust_drift_per_day": errors.thrust_drift_per_day + spread.thrust_drift_sigma_per_day * drift,
        "pressure_scale": errors.pressure_scale * math.exp(spread.pressure_log_sigma * pressure),
        "density_scale": errors.density_scale * math.exp(spread.density_log_sigma * density),
    }
