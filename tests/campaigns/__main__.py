from tests.campaigns import link, two_body
from tests.support.suite import run

if __name__ == "__main__":
    run(
        two_body.reference_moves,
        two_body.random_moves,
        two_body.closed_loop,
        two_body.random_faults,
        link.damaged_frames,
    )
