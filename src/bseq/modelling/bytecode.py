"""Keeps built-in templates compiled, which is most of the time that rendering takes."""

from hashlib import sha256
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket, BytecodeCache

from bseq.formats.files.cache import recall, remember
from bseq.resources import MODELS


class BuiltInBytecode(BytecodeCache):
    def get_cache_key(self, name: str, filename: str | None = None) -> str:
        if filename is None or not Path(filename).is_relative_to(MODELS):
            return ""
        return sha256(f"{jinja2.__version__} {name} {filename}".encode()).hexdigest()[:24]

    def load_bytecode(self, bucket: Bucket) -> None:
        if bucket.key and (stored := recall(f"template-{bucket.key}")):
            bucket.bytecode_from_string(stored)

    def dump_bytecode(self, bucket: Bucket) -> None:
        if bucket.key:
            remember(f"template-{bucket.key}", bucket.bytecode_to_string())
