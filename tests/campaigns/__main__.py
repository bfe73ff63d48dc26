from tests.campaigns import by_date, link, monte_carlo, navigation, rendezvous, station_keeping, transfers, two_body
from tests.support.suite import run

if __name__ == "__main__":
    run(
        two_body.reference_moves,
        two_body.random_moves,
        two_body.closed_loop,
        two_body.random_faults,
        by_date.random_dates,
        by_date.relaxing_the_date,
        by_date.dated_flights,
        by_date.ordinary_requests,
        by_date.limited_requests,
        by_date.later_dates_with_limits,
        navigation.each_source,
        navigation.mixed_navigation,
        station_keeping.reference_years,
        station_keeping.fifteen_years,
        station_keeping.random_boxes,
        station_keeping.long_examples,
        transfers.reference_circles,
        transfers.random_circle_plans,
        transfers.circle_flights,
        transfers.published_transfers,
        transfers.random_transfers,
        transfers.caillau_and_gergaud,
        transfers.transfers_by_random_dates,
        transfers.operators_transfers,
        *rendezvous.PARTS,
        *link.PARTS,
        monte_carlo.dispersed_flights,
        monte_carlo.ten_times_the_noise,
    )
