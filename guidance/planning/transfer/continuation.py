"""Follow a solution from an easy problem to a hard one."""

from collections.abc import Callable

from guidance.planning.transfer.model import Trial

MAX_STEPS, SHORTEST_STEP = 40, 1.0 / 128.0


def continued(trial: Trial, solve_at: Callable[[float, Trial], Trial | None], step: float) -> Trial | None:
    """From the solution at 0 to that at 1, each from the last. A step that fails is halved."""
    share = 0.0
    for _ in range(MAX_STEPS):
        step = min(step, 1.0 - share)
        if found := solve_at(share + step, trial):
            trial, share, step = found, share + step, 1.5 * step
            if share > 1.0 - 1e-9:
                return trial
        elif (step := 0.5 * step) < SHORTEST_STEP:
            break
    return None
