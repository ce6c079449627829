"""Reading users' text files, and writing files without ever losing one."""

import codecs
import os
import re
import stat
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from .errors import InputError, in_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PAUSES = (0.01, 0.05, 0.2, 1.0)  # seconds
_outputs: ContextVar[tuple[Any, ...]] = ContextVar("outputs", default=())


def read_bytes(path: str | os.PathLike[str], what: str, limit: int) -> bytes:
    """The content of a user's file of at most `limit` bytes."""
    check_input(path)
    try:
        with open(path, "rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            content = b"" if too_large else file.read(limit + 1)
    except OSError as error:
        raise InputError(
            f"Cannot read the {what} {path}: {error.strerror}. Check the path."
        ) from None
    if too_large or len(content) > limit:
        raise InputError(
            f"The {what} {path} is over the limit of {in_bytes(limit)}. Is it the right file?"
        )
    return content


def decode_unicode(content: bytes) -> str | None:
    """The text of a file in any Unicode encoding, with \\n for every line end; else None."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    head = content[:4096]
    if encoding == "utf-8" and head.count(0) > len(head) // 4:  # UTF-16 without its mark
        encoding = "utf-16-be" if head[0::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        return unify_lines(content.decode(encoding))
    except UnicodeDecodeError:
        return None


def without_code_fence(text: str) -> str:
    """Text copied from a web page, with the fence's lines emptied so that line numbers hold."""
    return re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text


def unify_lines(text: str) -> str:
    """Drop stray byte-order and end-of-file marks, and end every line with \\n."""
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def refuse_input_as_output(out: Any, *inputs: Any) -> None:
    """Refuse an output that is one of `inputs` by any name, or lies in one that is a folder.

    'book.xlsx#Sheet' counts as its file. What is no path, such as a DataFrame, is passed over.
    """
    if not isinstance(out, str | os.PathLike):
        return
    target = Path(os.path.realpath(out))
    for source in inputs:
        if not isinstance(source, str | os.PathLike):
            continue
        file = os.fspath(source)
        while "#" in file and not os.path.exists(file):
            file = file.rpartition("#")[0]
        for place in (target, *target.parents):
            if _same_file(place, file):
                relation = "is" if place == target else "lies inside"
                raise InputError(
                    f"The output {out} {relation} the input {source}, which is never changed, "
                    "not even with --overwrite. Choose another name."
                )


def _same_file(one: Path, other: str) -> bool:
    try:
        return os.path.samefile(one, other)
    except (OSError, ValueError):
        return False


@contextmanager
def writing_to(*outputs: Any) -> Iterator[None]:
    """Refuse to read any of `outputs` meanwhile, even where only another file names it."""
    token = _outputs.set((*_outputs.get(), *outputs))
    try:
        yield
    finally:
        _outputs.reset(token)


def check_input(path: Any) -> None:
    """Refuse a file or store that an enclosing `writing_to` would change."""
    for out in _outputs.get():
        refuse_input_as_output(out, path)


def check_target(path: str | os.PathLike[str], overwrite: bool, *inputs: Any) -> Path:
    """Refuse, before any work, a file that cannot or must not be written."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target} is a folder. Give the name of a file.")
    refuse_input_as_output(target, *inputs)
    if target.exists() and not target.is_file():
        raise InputError(f"{target} is not a regular file. Give the name of one.")
    if target.exists() and not overwrite:
        raise InputError(
            f"{target} exists. Choose another name, or pass --overwrite to replace it."
        )
    folder = Path(os.path.realpath(target)).parent if target.is_symlink() else target.parent
    if not folder.is_dir():
        raise InputError(f"The folder {folder} does not exist. Create it first.")
    return target


def replace_file(source: str | Path, target: str | Path) -> None:
    """`os.replace`. Windows refuses it while a reader or a virus scanner has either file open."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(pause)
    return os.replace(source, target)


@contextmanager
def new_file(path: str | os.PathLike[str], overwrite: bool) -> Iterator[Path]:
    """Yield a scratch path, with the same suffix, that becomes `path` only if all goes well.

    A file that is replaced keeps its mode and owner, and a symbolic link keeps pointing at it.
    """
    suffix = check_target(path, overwrite).suffix
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}{suffix}")
    old = target.stat() if target.exists() else None
    try:
        if old:
            scratch.touch(0o600)  # what is private stays so while it is written
        yield scratch
        if old:
            for owner in (-1, old.st_gid), (old.st_uid, -1):
                with suppress(OSError, AttributeError):  # not ours to give, or Windows
                    os.chown(scratch, *owner)
            with suppress(OSError):  # a file system without modes
                scratch.chmod(stat.S_IMODE(old.st_mode))
        replace_file(scratch, target)
    finally:
        scratch.unlink(missing_ok=True)


def as_cell_text(text: str) -> str:
    """Text for a CSV cell, with a leading apostrophe where a spreadsheet would see a formula."""
    return (
        "'" + text
        if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
        else text
    )
