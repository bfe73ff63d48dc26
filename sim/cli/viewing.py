"""`restation orbit` and `restation examples`."""

import math
from collections.abc import Sequence
from pathlib import Path

from sim.errors import InputError
from sim.orbits.burn import Burn
from sim.orbits.elements import elements_of
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats, earth_fixed_axes
from sim.orbits.identity import listing
from sim.orbits.reading import choose, read_satellites
from sim.orbits.state import OrbitState
from sim.outputs.origin import caution_lines, origin_data, origin_rows
from sim.outputs.terminal import Result, table
from sim.scenario.bundled import description, example_text, examples


def run_orbit(file: Path, wanted: str | None, ut1_utc_s: float, epoch: str | None) -> Result:
    when = None if epoch is None else instant("--epoch", epoch)
    objects = read_satellites(file)
    shows_first = wanted is None and len(objects) > 1
    state = choose(file, objects[:1] if shows_first else objects, wanted, ut1_utc_s, when, _propagated)
    elements = elements_of(state.r_km, state.v_km_s, earth_fixed_axes(state._epoch, state.ut1_utc_s))
    data = {
        **origin_data(state),
        "objects_in_file": len(objects),
        "epoch_utc": state.epoch_utc,
        "r_km": state.r_km.tolist(),
        "v_km_s": state.v_km_s.tolist(),
        "longitude_deg": state.longitude_deg,
        "mean_longitude_deg": math.remainder(math.degrees(elements.mean_longitude_rad[0]), 360.0),
        "semi_major_axis_km": float(elements.semi_major_axis_km[0]),
        "eccentricity": float(elements.eccentricity[0]),
        "inclination_deg": math.degrees(elements.inclination_rad[0]),
        "cautions": list(state._origin.cautions),
    }
    rows = [
        ("Epoch", state.epoch_utc),
        *origin_rows(state),
        ("Position, GCRF", "  ".join(f"{x:.6f}" for x in state.r_km) + " km"),
        ("Velocity, GCRF", "  ".join(f"{v:.9f}" for v in state.v_km_s) + " km/s"),
        ("Longitude", "{longitude_deg:.4f} deg east (mean {mean_longitude_deg:.4f})".format_map(data)),
        ("Semi-major axis", "{semi_major_axis_km:.3f} km".format_map(data)),
        ("Eccentricity", "{eccentricity:.7f}".format_map(data)),
        ("Inclination", "{inclination_deg:.4f} deg to the equator of date".format_map(data)),
    ]
    others = f"\n\nThis is the first of {len(objects)}. Choose with --object: {listing(objects)}" if shows_first else ""
    return Result(data, f"{state.name}\n\n{table(rows)}{caution_lines(state._origin.cautions)}{others}")


def instant(option: str, text: str) -> Epoch:
    """As an orbit file writes it, or as a scenario does."""
    try:
        return Epoch.parse(text, "UTC")
    except InputError as error:
        from pydantic import TypeAdapter, ValidationError

        from sim.scenario.table import Utc

        try:
            return Epoch.from_datetime(TypeAdapter(Utc).validate_python(text))
        except ValidationError:
            raise InputError(f"{option}: {error}") from None


def _propagated(state: OrbitState, epoch: Epoch, burns: Sequence[Burn]) -> Floats:
    from sim.propagation import propagated  # only a lone state vector needs the compiler

    return propagated(state, epoch, burns)


def run_examples(name: str | None) -> Result:
    if name is not None:
        return Result({"name": name, "toml": example_text(name)}, example_text(name).rstrip())
    described = {example: description(example) for example in examples()}
    hint = "Fly one with `restation simulate NAME`, or start from it with `restation examples NAME > mine.toml`."
    return Result({"examples": described}, f"{table(list(described.items()))}\n\n{hint}")
