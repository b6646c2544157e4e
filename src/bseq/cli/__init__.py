"""The command line: arguments in, one call, output."""

from time import monotonic

# The time limit is for the whole command, imports included.
STARTED = monotonic()


def main() -> None:
    from bseq.cli.app import run_app

    run_app()
