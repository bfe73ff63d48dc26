"""A burn as a file gives it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats, Frame, frame_kind, rtn_axes

JOINED_S = 1.0  # Rows that follow on within this are parts of one firing.
_LOCAL_FRAMES = {"RTN": "RTN|RSW|RIC|QSW|UVW", "TNW": "TNW", "VNC": "VNC|VNB", "NTW": "NTW", "LVLH": "LVLH"}


class Burn(NamedTuple):
    start: Epoch
    duration_s: float = 0.0
    propellant_kg: float = 0.0
    delta_v_m_s: tuple[float, ...] | None = None
    """Spread evenly over the duration. It is None if the file does not say enough to apply the burn."""
    frame: str = "RTN"
    """GCRF, or a local one that turns with the orbit."""
    thruster: str = ""

    @property
    def end(self) -> Epoch:
        return self.start + self.duration_s

    def share_made(self, epoch: Epoch) -> float:
        return min(max((epoch - self.start) / max(self.duration_s, 1e-3), 0.0), 1.0)

    def spent_kg(self, epoch: Epoch) -> float:
        return self.propellant_kg * self.share_made(epoch)

    def along(self, delta_v_m_s: Sequence[float], frame_name: str, frozen_at: Epoch | None = None) -> "Burn":
        """With that delta-v, unless its frame is fixed to the Earth or the spacecraft, or is not known."""
        name = re.sub("_(ROTATING|INERTIAL)$", "", frame_name.upper())
        for frame, spellings in _LOCAL_FRAMES.items():
            if re.fullmatch(spellings, name):
                return self._replace(delta_v_m_s=tuple(delta_v_m_s), frame=frame)
        if (kind := frame_kind(name)) in (None, "ITRF"):
            return self
        in_gcrf = Frame(str(kind), frozen_at, 0.0).to_gcrf(np.array([*delta_v_m_s, 0.0, 0.0, 0.0]), self.start)
        return self._replace(delta_v_m_s=tuple(in_gcrf[:3].tolist()), frame="GCRF")

    def delta_v_in_gcrf_m_s(self, state: Floats) -> Floats:
        """Where the satellite has that position and velocity."""
        radial, transverse, normal = rtn_axes(state)
        ahead = state[3:6] / np.linalg.norm(state[3:6])
        outwards = np.cross(ahead, normal)
        axes = {
            "GCRF": tuple(np.eye(3)),
            "RTN": (radial, transverse, normal),
            "TNW": (ahead, -outwards, normal),
            "VNC": (ahead, normal, outwards),
            "NTW": (outwards, ahead, normal),
            "LVLH": (transverse, -normal, -radial),
        }
        return np.asarray(np.array(self.delta_v_m_s) @ np.array(axes[self.frame]))


def firings_in(burns: Sequence[Burn]) -> list[list[Burn]]:
    """The burns must be in order of time."""
    firings: list[list[Burn]] = []
    for burn in burns:
        if firings and burn.start - firings[-1][-1].end < JOINED_S:
            firings[-1].append(burn)
        else:
            firings.append([burn])
    return firings
