"""Station changes of a 1000 kg satellite at 1000 s, computed outside this project.

Optimal times: costate shooting at 6000 Runge-Kutta steps a revolution, confirmed to 2e-5 by direct transcription on
the cases under 15 days. Tangential figures: the paper's section 4 by quadrature, then that programme flown.
"""

from typing import NamedTuple


class Move(NamedTuple):
    thrust_n: float
    delta_deg: float
    optimal_s: float
    tangential_s: float
    tangential_eccentricity: float


MOVES = [
    Move(2.24, 1, 36097.7, 20851.5, 0.011),
    Move(2.24, 10, 80523.0, 65411.8, 0.0684),
    Move(2.24, -10, 82878.7, 66471.8, 0.0713),
    Move(2.24, 30, 114297.8, 112337.1, 0.0441),
    Move(2.24, 180, 266522.5, 267409.9, 0.0102),
    Move(2.24, -180, 288909.3, 286326.7, 0.108),
    Move(0.224, 1, 81796.1, 66106.3, 0.00697),
    Move(0.224, 10, 207790.4, 208514.5, 0.00321),
    Move(0.224, -10, 208219.0, 209577.0, 0.00297),
    Move(0.224, 30, 358501.4, 360176.5, 0.00104),
    Move(0.224, 180, 874210.7, 874106.6, 0.00517),
    Move(0.224, -180, 892099.0, 893164.5, 0.00137),
    Move(0.0224, 1, 208229.9, 209215.4, 0.000312),
    Move(0.0224, 10, 660039.3, 661063.2, 0.00016),
    Move(0.0224, -10, 661184.2, 662126.6, 0.000216),
    Move(0.0224, 30, 1143961.0, 1144006.8, 0.000561),
    Move(0.0224, 180, 2794061.2, 2793963.4, 0.000767),
    Move(0.0224, -180, 2812699.0, 2813081.0, 9.12e-05),
    Move(2.24, 1.8457, 46226.1, 28290.3, 0.0195),
    Move(2.24, 103.316, 207840.2, 204959.3, 0.0495),
]

# (degrees, days, kg) at 0.224 N, by direct transcription at 60 nodes a revolution or more: upper bounds.
DATED_MOVES = [(10, 5, 1.6187), (-30, 15, 1.2811)]
