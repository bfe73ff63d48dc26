"""Read an orbit file, recognised by its content, and take one satellite's state from it."""

import contextlib
import dataclasses
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path

from sim.errors import InputError, excerpt
from sim.orbits import stk, tables, tle
from sim.orbits.burn import Burn
from sim.orbits.ccsds import messages
from sim.orbits.entry import SAME_INSTANT_S, Entry, Propagator, Track
from sim.orbits.epoch import Epoch
from sim.orbits.foreign import refuse_foreign
from sim.orbits.frames import Floats
from sim.orbits.identity import Satellite, is_post_maneuver, label, listing, matching, satellites_in
from sim.orbits.state import OrbitState
from sim.text import printable, read_text

LIMIT_MB = 250
HEAD_CHARACTERS = 20_000

_FORMATS = (
    (messages.is_xml, messages.xml_entries),
    (tables.is_json, tables.json_entries),
    (messages.is_kvn, messages.kvn_entries),
    (stk.is_stk, stk.stk_entries),
    (tables.is_csv, tables.csv_entries),
    (tle.is_tle, tle.tle_entries),
)


def read_orbit(file: str | PathLike[str], object: str | int | None = None, *, ut1_utc_s: float = 0.0) -> OrbitState:
    """Read a state from a TLE, OMM, OPM, OEM, OCM or STK ephemeris, as `restation orbit` does.

    `object` chooses a satellite by name or catalogue number, if the file holds several. `ut1_utc_s` is UT1 minus UTC.

    Raises InputError if the file cannot be read.
    """
    path = Path(file)
    return choose(path, read_satellites(path), object, ut1_utc_s)


def read_satellites(path: Path) -> list[Satellite]:
    text = read_text(path, LIMIT_MB)
    head = text[:HEAD_CHARACTERS]
    with _naming(path):
        # A message that was converted from another format may quote it.
        if not (messages.is_kvn(head) or messages.is_xml(head) or stk.is_stk(head)):
            refuse_foreign(head)
        entries = next((read(text) for recognises, read in _FORMATS if recognises(head)), [])
        if not entries:
            raise InputError(
                "holds no orbit that can be recognised. Give a TLE, an OMM, an OPM, an OEM, an OCM or an STK ephemeris"
            )
        return satellites_in(entries)


def _not_propagated(state: OrbitState, epoch: Epoch, burns: Sequence[Burn]) -> Floats:
    raise AssertionError("only a state at another epoch needs a propagator")


def choose(
    path: Path,
    satellites: list[Satellite],
    wanted: str | int | None,
    ut1_utc_s: float,
    epoch: Epoch | None = None,
    propagate: Propagator = _not_propagated,
) -> OrbitState:
    """With no epoch, the state at the start of the satellite's latest entry."""
    if not abs(ut1_utc_s) <= 1.0:
        raise InputError(f"ut1_utc_s must lie between -1 and 1, not {ut1_utc_s}")
    with _naming(path):
        matches = satellites if wanted is None else matching(satellites, str(wanted))
        if not matches:
            raise InputError(f"holds no object {excerpt(wanted)}. Choose from: {listing(satellites)}")
        if len(matches) > 1:
            raise InputError(f"holds several satellites. Choose one with object (or --object): {listing(matches)}")
        return _state_of(matches[0], ut1_utc_s, epoch, propagate)


def _state_of(entries: list[Entry], ut1_utc_s: float, epoch: Epoch | None, propagate: Propagator) -> OrbitState:
    tracks = [entry.track(ut1_utc_s) for entry in entries]
    place = _holding(tracks, epoch)
    entry, state = entries[place], tracks[place].state_at(epoch or tracks[place].start, propagate)
    announced = [
        Burn(track.start)
        for other, track in zip(entries, tracks, strict=True)
        if is_post_maneuver(other) and not is_post_maneuver(entry) and track.start - state._epoch > SAME_INSTANT_S
    ]
    origin = state._origin._replace(
        entry=place + 1, entries=len(entries), where=entry.where, burns=(*state._origin.burns, *announced[:1])
    )
    if len(entries) > 1 and epoch is None:
        latest = (
            f"The file has {len(entries)} entries for this satellite, and the latest was taken: {label(entry)} at "
            f"{state._epoch.to_the_second()}. Give an epoch to start at another time."
        )
        origin = origin._replace(cautions=(latest, *origin.cautions))
    return dataclasses.replace(state, name=label(entry), object_id=printable(entry.designator), _origin=origin)


def _holding(tracks: list[Track], epoch: Epoch | None) -> int:
    """Each holds from its start until the next one's, and the earliest also before it."""
    starts_s = [track.start - (epoch or tracks[0].start) for track in tracks]
    if epoch is None:
        return max(range(len(tracks)), key=starts_s.__getitem__)
    places = [place for place, track in enumerate(tracks) if track.reaches(epoch)] or range(len(tracks))
    return min(places, key=lambda place: (starts_s[place] > SAME_INSTANT_S, abs(starts_s[place])))


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
