"""The slot that a scenario describes."""

import dataclasses
from pathlib import Path

from guidance import Navigation, Sky, Slot, Target, slot_beside, slot_on, slot_on_ground_track
from sim.errors import InputError
from sim.orbits.entry import Propagator
from sim.orbits.epoch import Epoch
from sim.orbits.reading import choose, read_satellites
from sim.orbits.state import OrbitState
from sim.scenario.orbit_tables import SlotTable
from sim.scenario.schema import Scenario


def slot_in(scenario: Scenario, path: Path, start: OrbitState, sky: Sky, propagate: Propagator) -> Slot:
    table = scenario.slot or SlotTable.model_construct()
    try:
        if table.repeat_revolutions or table.axis_km("earth"):
            return _on_an_orbit(table, start, sky)
        if table.file:
            file = path.parent / table.file
            start = choose(file, read_satellites(file), table.object, start.ut1_utc_s, start._epoch, propagate)
        return _beside(start, sky, table.ahead_deg or 0.0)
    except (ValueError, InputError) as error:
        raise InputError(f"{path}: slot: {error}") from None


def _beside(state: OrbitState, sky: Sky, ahead_deg: float = 0.0) -> Slot:
    return slot_beside(Navigation(0.0, state.r_km.tolist(), state.v_km_s.tolist()), sky, ahead_deg=ahead_deg)


def _on_an_orbit(table: SlotTable, start: OrbitState, sky: Sky) -> Slot:
    """What the table leaves out of the plane is free. The start's then stands in for it, to give the slot's rates."""
    has_inclination = table.sun_synchronous or table.inclination_deg is not None
    has_node = bool(table.given("raan_deg", "ltan_hours"))
    own: dict[str, float | None] = {}
    if not has_inclination:
        own["inclination_deg"] = _beside(start, sky).inclination_deg
    if table.repeat_revolutions and not has_node:
        own["raan_deg"] = _beside(start, sky).raan_deg
    orbit = table.model_copy(update=own).for_guidance("earth")
    assert isinstance(orbit, Target)
    time_s = Epoch.from_datetime(table.epoch) - start._epoch if table.epoch else 0.0
    if table.repeat_revolutions:
        slot = slot_on_ground_track(
            orbit,
            sky,
            revolutions=table.repeat_revolutions,
            days=table.repeat_days or 1,
            longitude_deg=table.longitude_deg or 0.0,
            time_s=time_s,
            ut1_utc_s=start.ut1_utc_s,
        )
    else:
        slot = slot_on(orbit, sky, phase_deg=table.phase_deg or 0.0, time_s=time_s)
    return dataclasses.replace(slot, fixes_inclination=has_inclination, fixes_node=has_node)
