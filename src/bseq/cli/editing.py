"""The command that editors start."""

import signal
from importlib.util import find_spec
from typing import Annotated

from typer import Exit, Option

from bseq.cli.console import ExitCode
from bseq.core.errors import InputError


def lsp(
    stdio: Annotated[
        bool, Option("--stdio", help="Talk on stdin and stdout, which it does anyway.")
    ] = False,
) -> None:
    """Serve an editor: faults, completion, hover, definitions, formatting.

    \b
    The editor starts it; docs/editors.md sets up Neovim, Helix and VS Code.

    \b
    Example:
      bseq lsp
    """
    if find_spec("pygls") is None:
        raise InputError("bseq lsp needs pygls", 'in your clone of bseq: pip install -e ".[lsp]"')
    from bseq.editor.server import serve

    # There is nothing to save, and an exception would wait for the thread that reads stdin.
    for one in (signal.SIGINT, signal.SIGTERM):
        signal.signal(one, signal.SIG_DFL)
    raise Exit(ExitCode.DONE if serve() else ExitCode.FAILED)
