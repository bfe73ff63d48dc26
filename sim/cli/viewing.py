"""`restation orbit` and `restation examples`."""

import math
from pathlib import Path

from sim.orbits.elements import elements_of
from sim.orbits.frames import earth_fixed_axes
from sim.orbits.reading import choose, distinct, entries_in, listing
from sim.outputs.terminal import Result, table
from sim.scenario.bundled import description, example_text, examples


def run_orbit(file: Path, wanted: str | None, ut1_utc_s: float) -> Result:
    entries = entries_in(file)
    objects = distinct(entries)
    shows_first = wanted is None and len(objects) > 1
    state = choose(file, [e for e in entries if e.key == objects[0].key] if shows_first else entries, wanted, ut1_utc_s)
    elements = elements_of(state.r_km, state.v_km_s, earth_fixed_axes(state._epoch, ut1_utc_s))
    data = {
        "object": state.name,
        "objects_in_file": len(objects),
        "epoch_utc": state.epoch_utc,
        "r_km": state.r_km.tolist(),
        "v_km_s": state.v_km_s.tolist(),
        "longitude_deg": state.longitude_deg,
        "mean_longitude_deg": math.remainder(math.degrees(elements.mean_longitude_rad[0]), 360.0),
        "semi_major_axis_km": float(elements.semi_major_axis_km[0]),
        "eccentricity": float(elements.eccentricity[0]),
        "inclination_deg": math.degrees(elements.inclination_rad[0]),
    }
    rows = [
        ("Epoch", state.epoch_utc),
        ("Position, GCRF", "  ".join(f"{x:.6f}" for x in state.r_km) + " km"),
        ("Velocity, GCRF", "  ".join(f"{v:.9f}" for v in state.v_km_s) + " km/s"),
        ("Longitude", "{longitude_deg:.4f} deg east (mean {mean_longitude_deg:.4f})".format_map(data)),
        ("Semi-major axis", "{semi_major_axis_km:.3f} km".format_map(data)),
        ("Eccentricity", "{eccentricity:.7f}".format_map(data)),
        ("Inclination", "{inclination_deg:.4f} deg to the equator of date".format_map(data)),
    ]
    others = f"\n\nThis is the first of {len(objects)}. Choose with --object: {listing(entries)}" if shows_first else ""
    return Result(data, f"{state.name}\n\n{table(rows)}{others}")


def run_examples(name: str | None) -> Result:
    if name is not None:
        return Result({"name": name, "toml": example_text(name)}, example_text(name).rstrip())
    described = {example: description(example) for example in examples()}
    hint = "Fly one with `restation simulate NAME`, or start from it with `restation examples NAME > mine.toml`."
    return Result({"examples": described}, f"{table(list(described.items()))}\n\n{hint}")
