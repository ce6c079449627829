"""A user's EPANET file as text, which is written back with only its diameters changed."""

import codecs
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..common.files import read_bytes

_LARGEST = 500_000_000
_WORD = re.compile(r'"[^"\r\n]*"|[^\s\0]+')
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r|$)")
_MARKS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
_DIAMETER = 4  # its place among the words of a pipe's line


def is_epanet_file(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".inp"


@dataclass(frozen=True)
class EpanetFile:
    name: str
    text: str  # it encodes to the file's own bytes
    encoding: str

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "EpanetFile":
        content = read_bytes(path, "EPANET file", _LARGEST)
        for encoding in (_MARKS.get(content[:2], "utf-8"), "cp1252"):
            try:
                return cls(Path(path).name, content.decode(encoding), encoding)
            except UnicodeDecodeError:
                continue
        return cls(Path(path).name, content.decode("latin-1"), "latin-1")

    def with_diameters(self, changed: Mapping[str, tuple[float, float]]) -> bytes:
        """`changed` has the length and the new diameter of pipes by name, in the file's units."""
        lines, in_pipes = _LINE.findall(self.text), False
        for number, line in enumerate(lines):
            words = list(_WORD.finditer(re.split("[;\0]", line)[0]))
            first = words[0][0].lstrip("\ufeff") if words else ""
            if first.startswith("["):
                in_pipes = first.upper().startswith("[PIPES")
            elif in_pipes and first.strip('"') in changed:
                figures = [f"{x:.10g}" for x in changed[first.strip('"')]]
                if len(words) > _DIAMETER:
                    start, end = words[_DIAMETER].span()
                    lines[number] = line[:start] + figures[1] + line[end:]
                else:  # the line relies on EPANET's defaults
                    end, added = words[-1].end(), figures[len(words) - _DIAMETER - 1 :]
                    lines[number] = " ".join([line[:end], *added]) + line[end:]
        return "".join(lines).encode(self.encoding)
