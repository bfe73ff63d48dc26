"""The data of the known-answer test: a short flight of each kind, and the checksums that Python gives for it."""

import functools
import textwrap
import zlib
from collections.abc import Iterable, Sequence

import numpy as np

from guidance.belt import Belt
from guidance.core.codes import Kind
from guidance.core.storage.envelope import CHECKSUM_BYTES
from guidance.messages import Navigation
from guidance.onboard import Guidance
from guidance.planning.station_change import plan_station_change
from guidance.planning.station_keeping import plan_station_keeping
from guidance.planning.transfer import plan_transfer
from guidance.plans.base import AnyPlan
from guidance.plans.station_keeping import Box
from guidance.plans.target import Target
from guidance.sky import Sky
from guidance.vehicle import Vehicle

CYCLES = 8
_VEHICLE, _SKY = Vehicle(1000.0, 1.0, 1500.0), Sky(julian_date_tt=2461119.5, eclipse=True, area_m2=20.0)
_ERROR_KM = (0.004, -0.003, 0.002)  # of each state, to one side and the other by turns


def known_answers(kinds: Sequence[Kind]) -> str:
    """known_answers.h."""
    names = [kind.name.lower() for kind in kinds]
    flights = "".join(f'    {{"{name}", {name}_plan, sizeof {name}_plan, {name}_cycles}},\n' for name in names)
    return (
        "/* Written by `restation export`, for known_answer.c. The floats are in hexadecimal, which is exact. */\n"
        f"#define CYCLES {CYCLES}\n\n{''.join(map(_flight, kinds))}"
        f"static const flight flights[] = {{\n{flights}}};\n"
    )


def _plan(kind: Kind) -> AnyPlan:
    if kind is Kind.STATION_CHANGE:
        return plan_station_change(_VEHICLE, 0.5, duration_days=2.0, sky=_SKY)
    if kind is Kind.TRANSFER:
        return plan_transfer(_VEHICLE, Belt().station(0.0), Target(semi_major_axis_km=42400.0), sky=_SKY)
    return plan_station_keeping(_VEHICLE, Box(longitude_deg=0.05, latitude_deg=0.05), 3.0, sky=_SKY)


@functools.cache
def _flight(kind: Kind) -> str:
    """Each state is guidance's own prediction, a few metres off, so that the filter has work to do."""
    plan, name = _plan(kind), kind.name.lower()
    guidance, time_s, rows = Guidance(plan), 0.0, []
    guidance.start()
    for cycle in range(CYCLES):
        predictor = Guidance.restore(guidance.snapshot())
        predictor.step(time_s, None)
        _, position_km, velocity_km_s = predictor.estimate().navigation
        position_km = np.add(position_km, np.multiply(_ERROR_KM, (-1.0) ** cycle)).tolist()
        command = guidance.step(time_s, Navigation(time_s, position_km, velocity_km_s))
        guidance.resolve()
        checksum = zlib.crc32(guidance.snapshot()[:-CHECKSUM_BYTES])
        rows.append(f"    {{{time_s.hex()}, {_listed(position_km)}, {_listed(velocity_km_s)}, 0x{checksum:08X}u}},\n")
        time_s += command.duration_s
    plan_bytes = textwrap.fill(
        ", ".join(map(str, plan.to_bytes())), 120, initial_indent="    ", subsequent_indent="    "
    )
    return (
        f"static const uint8_t {name}_plan[] = {{\n{plan_bytes}\n}};\n\n"
        f"static const cycle {name}_cycles[CYCLES] = {{\n{''.join(rows)}}};\n\n"
    )


def _listed(numbers: Iterable[float]) -> str:
    return f"{{{', '.join(float(number).hex() for number in numbers)}}}"
