from tests.support.suite import run
from tests.validation import basilisk, closed_loop, exchange, low_orbit, real_sky, routine, yamcs

if __name__ == "__main__":
    run(
        real_sky.month_long_coast,
        real_sky.files_are_read,
        real_sky.arrivals,
        real_sky.dated_arrivals,
        real_sky.transfers_to_a_longitude,
        *closed_loop.PARTS,
        low_orbit.ground_track_around_orekit,
        routine.year_of_weeks_around_orekit,
        basilisk.raise_around_basilisk,
        basilisk.turns_in_the_shadow_around_basilisk,
        basilisk.battery_around_basilisk,
        yamcs.flight_in_yamcs,
        exchange.products_are_read,
        exchange.attitudes_are_read,
        exchange.interpolation,
        exchange.propagation,
    )
