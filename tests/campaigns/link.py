import functools
from concurrent.futures import ProcessPoolExecutor

from tests.support.wire import withstand_damage


def damaged_frames():
    with ProcessPoolExecutor() as pool:
        executed, missed, bounded = zip(*pool.map(functools.partial(withstand_damage, 100_000), range(10)), strict=True)
    print(f"  of a million: {sum(executed)} executed, {sum(missed)} next frames missed, bounded: {all(bounded)}")
    return not sum(executed) and not sum(missed) and all(bounded)
