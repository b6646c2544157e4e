"""An editor for the tests: pygls's client, and the real `bseq lsp` in a process of its own.

It counts positions by encoding the text, and so shares no arithmetic with the server.
"""

import asyncio
import re
from itertools import count

from lsprotocol import types as lsp
from pygls.lsp.client import LanguageClient
from support import COMMAND

CURSOR = "‸"
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Editor:
    def __init__(self, encoding=None, arguments=(), markup=None, command=COMMAND, name="tests"):
        self.runner, self.client = asyncio.Runner(), LanguageClient("tests", "1")
        self.published, self.complaints, self.versions = [], [], count(1)
        self.client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(
            lambda p: self.published.append(p)
        )
        self.client.feature(lsp.WINDOW_SHOW_MESSAGE)(lambda p: self.complaints.append(p))
        self.runner.run(self.client.start_io(*command, "lsp", *arguments))
        able = lsp.ClientCapabilities(
            general=lsp.GeneralClientCapabilities(position_encodings=encoding and [encoding]),
            text_document=lsp.TextDocumentClientCapabilities(
                hover=lsp.HoverClientCapabilities(content_format=markup and [markup])
            ),
        )
        answer = self.ask(
            "initialize", lsp.InitializeParams(able, client_info=lsp.ClientInfo(name))
        )
        self.encoding = answer.capabilities.position_encoding
        self.tell("initialized", lsp.InitializedParams())

    def ask(self, method, params):
        async def asked():
            return await asyncio.wait_for(
                self.client.protocol.send_request_async(method, params), 60
            )

        return self.runner.run(asked())

    def tell(self, method, params):
        async def told():
            self.client.protocol.notify(method, params)

        self.runner.run(told())

    def wait_for(self, condition):
        async def waited():
            async with asyncio.timeout(60):
                while not (answer := condition()):
                    await asyncio.sleep(0.002)
            return answer

        return self.runner.run(waited())

    def quit(self):
        """The server's exit code."""
        self.ask("shutdown", None)
        self.tell("exit", None)
        self.runner.run(asyncio.wait_for(self.client.stop(), 60))
        self.runner.close()
        assert self.complaints == []
        return self.client._server.returncode

    def open(self, text, path):
        """The cursor is where the text has `CURSOR`."""
        self.uri = path if isinstance(path, str) else path.as_uri()
        self.document = lsp.TextDocumentIdentifier(self.uri)
        self.text, self.version = text.replace(CURSOR, ""), next(self.versions)
        self.cursor = self.position(max(0, text.find(CURSOR)))
        item = lsp.TextDocumentItem(self.uri, "bseq", self.version, self.text)
        self.tell("textDocument/didOpen", lsp.DidOpenTextDocumentParams(item))
        return self

    def close(self):
        self.tell("textDocument/didClose", lsp.DidCloseTextDocumentParams(self.document))

    def splice(self, start, end, text):
        span = lsp.Range(self.position(start), self.position(end))
        self.text, self.version = self.text[:start] + text + self.text[end:], next(self.versions)
        self.cursor = self.position(start + len(text))
        document = lsp.VersionedTextDocumentIdentifier(self.version, self.uri)
        change = lsp.TextDocumentContentChangePartial(span, text)
        self.tell("textDocument/didChange", lsp.DidChangeTextDocumentParams(document, [change]))

    def replace(self, old, new):
        start = self.text.index(old)
        self.splice(start, start + len(old), new)

    def position(self, offset):
        codec, size = _CODECS[self.encoding]
        lines = re.split(r"\r\n|\r|\n", self.text[:offset])
        return lsp.Position(len(lines) - 1, len(lines[-1].encode(codec)) // size)

    def offset(self, position):
        codec, size = _CODECS[self.encoding]
        start = [0, *(end.end() for end in re.finditer(r"\r\n|\r|\n", self.text))][position.line]
        before = self.text[start:].encode(codec)[: position.character * size]
        return start + len(before.decode(codec))

    def under(self, span):
        return self.text[self.offset(span.start) : self.offset(span.end)]

    def applied(self, edit):
        start, end = self.offset(edit.range.start), self.offset(edit.range.end)
        return self.text[:start] + edit.new_text + self.text[end:]

    def latest(self):
        return [one for one in self.published if one.version == self.version]

    def faults(self):
        return list(self.wait_for(self.latest)[-1].diagnostics)

    def completions(self):
        params = lsp.CompletionParams(self.document, self.cursor)
        return {item.label: item for item in self.ask("textDocument/completion", params).items}

    def hover(self):
        return self.ask("textDocument/hover", lsp.HoverParams(self.document, self.cursor))

    def definition(self):
        return self.ask("textDocument/definition", lsp.DefinitionParams(self.document, self.cursor))

    def formatted(self):
        params = lsp.DocumentFormattingParams(self.document, lsp.FormattingOptions(8, False))
        edits = self.ask("textDocument/formatting", params)
        return self.applied(*edits) if edits else self.text
