"""The command line: arguments in, one call, output."""

import gc
from time import monotonic

# The time limit is for the whole command, imports included.
STARTED = monotonic()


def main() -> None:
    # Nearly all that a command makes lives to its end, so looking for garbage is wasted time.
    gc.set_threshold(200_000, 50, 100)
    from bseq.cli.app import run_app
    from bseq.cli.console import write_utf8_when_redirected

    write_utf8_when_redirected()
    try:
        run_app()
    finally:
        gc.freeze()
