"""A flight's burns as a list to read. The burn table in the products has the same ones."""

from sim.flight.result import Flight
from sim.outputs.burns import Firing, firings_of
from sim.outputs.terminal import Result, table

MOST_BURNS_SHOWN = 40


def burn_rows(flight: Flight, firings: list[Firing]) -> list[tuple[str, ...]]:
    """The first row has the titles."""
    rows: list[tuple[str, ...]] = [("Burn", "Start, UTC", "Length", "Radial", "Transverse", "Normal", "Delta-v")]
    for number, (start_s, duration_s, direction, delta_v_m_s, _) in enumerate(firings, 1):
        start, parts = flight.mission.start._epoch.iso(start_s)[:19], (f"{part:+z.3f}" for part in direction)
        rows.append((str(number), start, f"{duration_s:.0f} s", *parts, f"{delta_v_m_s:.4f} m/s"))
    if any(device.direction for device in flight.selected.devices):
        names = ["Thruster", *(firing.thruster for firing in firings)]
        rows = [(*row, name) for row, name in zip(rows, names, strict=True)]
    return rows


def with_burns(result: Result, flight: Flight | None) -> Result:
    firings = firings_of(flight) if flight else []
    data = result.data | {"burns": [firing._asdict() for firing in firings]}
    if not (flight and firings):
        return result._replace(data=data)
    rows, unlisted = burn_rows(flight, firings), len(firings) - MOST_BURNS_SHOWN
    if unlisted <= 0:
        return result._replace(data=data, text=f"{result.text}\n\n{table(rows)}")
    ends = table([*rows[: MOST_BURNS_SHOWN // 2 + 1], *rows[-MOST_BURNS_SHOWN // 2 :]])
    text = f"{result.text}\n\n{ends}\n\nAdd --json for the {unlisted} burns between these."
    return result._replace(data=data, text=text)
