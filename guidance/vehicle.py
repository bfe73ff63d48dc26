"""The spacecraft, as guidance is told it."""

import math
from dataclasses import dataclass, fields

from guidance.arguments import make_fields_plain
from guidance.constants import STANDARD_GRAVITY_M_S2
from guidance.core.configuration import ISP_RANGE_S, MASS_RANGE_KG, THRUST_RANGE_N
from guidance.errors import FormatError, require_between


@dataclass(frozen=True)
class Vehicle:
    """A spacecraft and its thruster, whose thrust is constant. `Settings` may give it several."""

    mass_kg: float
    """The mass at the start, including propellant."""
    thrust_n: float
    """The nominal thrust."""
    isp_s: float
    """The specific impulse."""
    dry_mass_kg: float = 0.0
    """Guidance never burns below this mass, so include any propellant reserve in it."""

    def __post_init__(self) -> None:
        make_fields_plain(self)
        require_between("mass_kg", self.mass_kg, *MASS_RANGE_KG)
        require_between("thrust_n", self.thrust_n, *THRUST_RANGE_N)
        require_between("isp_s", self.isp_s, *ISP_RANGE_S)
        require_between("dry_mass_kg", self.dry_mass_kg, 0.0, self.mass_kg)

    @property
    def exhaust_speed_m_s(self) -> float:
        """The specific impulse times standard gravity."""
        return self.isp_s * STANDARD_GRAVITY_M_S2

    @property
    def mass_flow_kg_s(self) -> float:
        """The propellant flow at the nominal thrust."""
        return self.thrust_n / self.exhaust_speed_m_s


def require_same_vehicle(what: str, stored: Vehicle, expected: Vehicle | None) -> None:
    if expected is None:
        return
    if not isinstance(expected, Vehicle):
        raise ValueError(f"vehicle must be a Vehicle, not a {type(expected).__name__}")
    pairs = {field.name: (getattr(stored, field.name), getattr(expected, field.name)) for field in fields(Vehicle)}
    differences = [f"{name} is {a:.10g}, not {b:.10g}" for name, (a, b) in pairs.items() if not math.isclose(a, b)]
    if differences:
        raise FormatError(f"this {what} is for another vehicle ({'; '.join(differences)}): make one for this vehicle")
