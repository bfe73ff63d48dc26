"""What the emulator is to be. Every duration here is assumed, and a scenario can set it."""

import dataclasses
import math

from hil.protocol.messages import Design
from sim.scenario.schema import Controller, Thruster
from sim.thrusters import MODELS

_FAMILIES = {
    "arcjet": {
        "heating_s": 1800.0,  # of the catalyst bed
        "flow_s": 5.0,
        "ignition_s": 0.5,
        "ignition_timeout_s": 5.0,
        "ramp_s": 5.0,
        "retry_wait_s": 30.0,
        "cooling_s": 3600.0,
        "first_throttle": 0.3,
    },
    "hall": {
        "heating_s": 150.0,  # of the cathode, which goes on through the 10 s of flow
        "flow_s": 10.0,
        "ignition_s": 1.0,
        "ignition_timeout_s": 20.0,
        "ramp_s": 30.0,
        "retry_wait_s": 60.0,
        "cooling_s": 0.0,
        "first_throttle": 0.7,
    },
}


def design_for(thruster: Thruster, controller: Controller | None = None, max_slew_deg_s: float | None = None) -> Design:
    """A thruster with no model is an arcjet. Its power follows its thrust and Isp, at the model's efficiency."""
    model = MODELS[thruster.model or "arcjet"]
    thrust_n, isp_s = thruster.nominal_thrust_n, thruster.nominal_isp_s
    design = Design(
        tries=3,
        thrust_n=thrust_n,
        isp_s=isp_s,
        power_w=thruster.power_w or model.power_w * thrust_n * isp_s / (model.thrust_n * model.isp_s),
        voltage_v=model.voltage_v,
        min_throttle=0.5,
        min_on_s=thruster.min_on_s,
        min_off_s=thruster.min_off_s,
        max_slew_deg_s=max_slew_deg_s or math.inf,
        max_elevation_deg=90.0,
        **_FAMILIES[model.family],
    )
    return dataclasses.replace(design, **(controller.model_dump(exclude_none=True) if controller else {}))


def design_with_every_limit() -> Design:
    """A Hall controller on which no conformance check is idle."""
    thruster = Thruster.model_validate({"model": "hall", "min_on_s": 120, "min_off_s": 300})
    return design_for(thruster, Controller.model_validate({"max_elevation_deg": 30}), max_slew_deg_s=2.0)


def is_possible(design: Design) -> bool:
    numbers = [value for name, value in vars(design).items() if name != "max_slew_deg_s"]
    divisors = (design.thrust_n, design.isp_s, design.voltage_v, design.max_slew_deg_s, design.tries)
    return all(0.0 <= value < 1e15 for value in numbers) and all(value > 1e-9 for value in divisors)
