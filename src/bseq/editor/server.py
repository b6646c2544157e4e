"""The protocol's requests, each handed to the module that answers it."""

from functools import partial, reduce
from pathlib import Path

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol, lsp_method
from pygls.uris import to_fs_path

from bseq import __version__
from bseq.core.errors import InputError
from bseq.editor.buffer import Buffer
from bseq.editor.checking import Checked
from bseq.editor.completion import completions
from bseq.editor.definition import definition
from bseq.editor.diagnostics import diagnostics
from bseq.editor.hover import hover
from bseq.editor.open_file import OpenFile, in_background
from bseq.formats.language.formatting import formatted


class _Protocol(LanguageServerProtocol):
    @lsp_method(lsp.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: lsp.DidChangeTextDocumentParams) -> None:
        """In place of pygls's, which would copy the whole text for each key."""
        if file := server.files.get(params.text_document.uri):
            buffer = reduce(Buffer.changed, params.content_changes, file.buffer)
            file.change(buffer, params.text_document.version)


class _Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__("bseq", __version__, protocol_cls=_Protocol)
        self.files: dict[str, OpenFile] = {}
        self.in_neovim = self.was_shut_down = False


server = _Server()


def _publish(uri: str, checked: Checked, version: int) -> None:
    marks = lsp.PublishDiagnosticsParams(uri, diagnostics(checked), version)
    server.text_document_publish_diagnostics(marks)


@server.feature(lsp.INITIALIZE)
def _initialize(params: lsp.InitializeParams) -> None:
    server.in_neovim = params.client_info is not None and params.client_info.name == "Neovim"


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
def _open(params: lsp.DidOpenTextDocumentParams) -> None:
    document, workspace = params.text_document, server.workspace
    # A text that was never saved reads its tables from the project's folder.
    path = Path(to_fs_path(document.uri) or Path(workspace.root_path or "", "untitled.bseq"))
    buffer = Buffer(workspace.position_codec).holding(document.text)
    if earlier := server.files.get(document.uri):
        earlier.close()
    publish = partial(_publish, document.uri)
    server.files[document.uri] = OpenFile(path, buffer, document.version, publish)


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def _close(params: lsp.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    if file := server.files.pop(uri, None):
        file.close()
        server.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, []))


@server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=['"']))
async def _complete(params: lsp.CompletionParams) -> lsp.CompletionList | None:
    if not (file := server.files.get(params.text_document.uri)):
        return None
    buffer, place, folder = file.buffer, file.buffer.place(params.position), file.path.parent
    names, are_current = await file.names()
    offers = await in_background(completions, buffer, place, names, folder, server.in_neovim)
    offers.is_incomplete |= not are_current
    return offers


async def _checked(document: lsp.TextDocumentIdentifier) -> Checked | None:
    """None if the text changes before it is checked, since a position would then be out of date."""
    if not (file := server.files.get(document.uri)):
        return None
    buffer = file.buffer
    checked = await file.checked()
    return checked if checked.buffer is buffer else None


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
async def _hover(params: lsp.HoverParams) -> lsp.Hover | None:
    if not (checked := await _checked(params.text_document)):
        return None
    able = server.client_capabilities.text_document
    kinds = able and able.hover and able.hover.content_format
    in_markdown = lsp.MarkupKind.Markdown in (kinds or ())
    return await in_background(hover, checked, checked.buffer.place(params.position), in_markdown)


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
async def _define(params: lsp.DefinitionParams) -> lsp.Location | None:
    if not (checked := await _checked(params.text_document)):
        return None
    place = checked.buffer.place(params.position)
    return await in_background(definition, checked, place, params.text_document.uri)


@server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
async def _format(params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit] | None:
    if not (file := server.files.get(params.text_document.uri)):
        return None
    buffer = file.buffer
    try:
        text = await in_background(formatted, buffer.text, str(file.path))
    except InputError:
        return None  # The fault is marked already.
    return buffer.replaced_by(text) if file.buffer is buffer else None


@server.feature(lsp.SHUTDOWN)
def _shut_down(_: None) -> None:
    server.was_shut_down = True
    for file in server.files.values():
        file.close()


def serve() -> bool:
    """On stdin and stdout. Whether the editor ended it in good order."""
    server.start_io()
    return server.was_shut_down
