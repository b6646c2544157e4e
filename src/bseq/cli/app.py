"""The commands, and the exit codes of whatever they raise."""

import os
import signal
import sys
from typing import Annotated

import typer

from bseq import __version__
from bseq.cli import asking, editing, files, lab, models, replanning, solving
from bseq.cli.console import ExitCode, show, tell
from bseq.core.errors import BseqError, InputError

app = typer.Typer(
    name="bseq",
    help="Sequence batches on one line or several, with setups that depend on what ran before.",
    epilog="\b\nExamples:\n  bseq init line.bseq\n  bseq run line.bseq -o plan.html",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(asked: bool) -> None:
    if asked:
        show(f"bseq {__version__}\n")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


COMMANDS = (
    *(solving.run, replanning.replan, files.check, asking.explain, asking.verify, solving.pareto),
    *(files.init, files.fmt, files.convert, files.emit, files.generate),
    *(lab.compare, lab.study, lab.doctor, editing.lsp),
)


def _register(asked: str | None) -> None:
    """Building every command's options takes a tenth of a small run, so only one's are built."""
    chosen = [command for command in COMMANDS if command.__name__ == asked]
    for command in chosen or COMMANDS:
        app.command()(command)
    if not chosen:
        app.add_typer(models.app, name="models")


def run_app() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    _register(next(iter(sys.argv[1:]), None))
    try:
        app(prog_name="bseq")
    except BseqError as error:
        tell(str(error))
        sys.exit(ExitCode.BAD_INPUT if isinstance(error, InputError) else ExitCode.FAILED)
    except KeyboardInterrupt:
        sys.exit(ExitCode.INTERRUPTED)
    except Exception as error:
        if os.environ.get("BSEQ_DEBUG"):
            raise
        tell(
            str(
                BseqError(
                    f"bseq failed: {type(error).__name__}: {error}", "BSEQ_DEBUG=1 shows where"
                )
            )
        )
        sys.exit(ExitCode.FAILED)
