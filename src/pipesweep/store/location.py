"""Where a store lives, a folder or an fsspec URL, and plain access to its keys."""

import functools
import os
import re
import shutil
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from ..common.errors import InputError, StoreError, without_password
from ..common.files import replace_file

PARTIAL = re.compile(r".*\.[0-9a-f]{32}\.partial")  # a file of ours that is still being written
_ABSENT = (FileNotFoundError, NotADirectoryError, IsADirectoryError)
_FIRST_ANSWER_SECONDS = 30
_REQUESTS_AT_ONCE = 16
_TRIES = 20
_TIMES = ("LastModified", "last_modified", "mtime", "updated", "modify", "created")  # by service
_OVER_SSH = ("sftp", "ssh")  # which keep no listings, and hand any option to paramiko
_FTP_ABSENT = "550 "
_one_connection = threading.Lock()  # FTP and SFTP have one, which threads must not share

Contents = Iterable[tuple[str, Any]]  # keys and their bytes


class Stamp(NamedTuple):
    """What can be learnt of a file without reading it."""

    size: int
    time: Any
    etag: str | None = None


def locate(target: str | os.PathLike[str]) -> "Location":
    if not isinstance(target, str | os.PathLike) or not os.fspath(target):
        raise InputError(f"A store needs a path or a URL, not {target!r}.")
    name = path = os.fspath(target)
    if "://" in name or name.startswith("file:/"):
        from fsspec.core import split_protocol, strip_protocol

        protocol, rest = split_protocol(name)
        if protocol not in (None, "file", "local"):
            return Bucket(name)
        host, slash, rest = rest.partition("/") if protocol else ("", "", name[len("file:") :])
        # fsspec takes a host for the first folder of a relative path.
        path = strip_protocol(unquote(("" if host == "localhost" else host) + slash + rest))
    # Absolute, because a cluster's workers have other working folders.
    return Folder(name, Path(path).expanduser().absolute())


class Folder:
    """A store on a file system."""

    def __init__(self, name: str, folder: Path) -> None:
        self.name, self.folder, self.address = name, folder, str(folder)

    def __str__(self) -> str:
        return self.name

    def is_writable(self) -> bool:
        return os.access(self.folder, os.W_OK)

    def each(self, function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        """Call a function that reads files."""
        return list(map(function, items))

    def get(self, key: str) -> bytes | None:
        with suppress(*_ABSENT), open(f"{self.folder}/{key}", "rb", buffering=0) as file:
            return file.read()
        return None

    def stamp(self, key: str) -> Stamp | None:
        with suppress(*_ABSENT):
            found = os.stat(f"{self.folder}/{key}")
            return Stamp(found.st_size, found.st_mtime_ns)
        return None

    def names(self, prefix: str = "") -> list[str]:
        """What lies directly under a prefix."""
        with suppress(*_ABSENT):
            return os.listdir(self.folder / prefix)
        return []

    def make_folder(self, prefix: str) -> None:
        (self.folder / prefix).mkdir(parents=True, exist_ok=True)

    def publish(
        self, contents: Callable[[], Contents], staging: str, confirm: Callable[[], None]
    ) -> dict[str, str]:
        """Write files whole, unless `confirm` raises. Return their ETags, where there are any.

        They wait in the folder `staging` until after `confirm`. Whoever takes over the store
        deletes that folder first, so a run that was paused at any point can add nothing.
        """
        for _ in range(_TRIES):
            with suppress(FileNotFoundError):  # a run that completes the store sweeps `staging`
                self._publish(contents(), staging, confirm)
                return {}
            confirm()
            self.make_folder(staging)
        raise OSError(f"files vanish from {self} as they are written")

    def _publish(self, contents: Contents, staging: str, confirm: Callable[[], None]) -> None:
        with self._staged(contents, staging) as waiting:
            confirm()
            for key, path in list(waiting.items()):
                target = f"{self.folder}/{key}"
                try:
                    replace_file(path, target)
                except FileNotFoundError:
                    os.stat(path)  # if that is what is missing, make no folder
                    os.makedirs(os.path.dirname(target), exist_ok=True)
                    replace_file(path, target)
                del waiting[key]

    @contextmanager
    def _staged(self, contents: Contents, staging: str) -> Iterator[dict[str, str]]:
        waiting = {}
        try:
            for key, content in contents:
                waiting[key] = f"{self.folder}/{staging}/new.{uuid.uuid4().hex}.partial"
                with open(waiting[key], "wb") as file:
                    file.write(content)
            yield waiting
        finally:
            for path in waiting.values():
                with suppress(OSError):
                    os.unlink(path)

    def claim(self, key: str, content: bytes, staging: str) -> None:
        """Write a key unless it exists. On a file system with hard links this is atomic."""
        self.make_folder(staging)
        # A file that vanishes was swept up by the run that won.
        with suppress(FileNotFoundError), self._staged([(key, content)], staging) as waiting:
            try:
                os.link(waiting[key], self.folder / key)
            except OSError:
                if self.get(key) is None:
                    replace_file(waiting[key], self.folder / key)

    def delete(self, key: str) -> None:
        with suppress(*_ABSENT):
            os.unlink(self.folder / key)

    def delete_all(self, prefix: str) -> None:
        path = self.folder / prefix
        for _ in range(_TRIES):  # another run may be adding files, or deleting them
            if path.is_symlink() or not path.is_dir():
                return self.delete(prefix)
            shutil.rmtree(path, ignore_errors=True)
        return shutil.rmtree(path)


def _etag(answer: Any) -> str | None:
    return answer.get("ETag") or answer.get("etag") if isinstance(answer, dict) else None


class Bucket:
    """A store at a URL, with the methods of a `Folder`."""

    folder = None

    def __init__(self, address: str) -> None:
        self.address = address  # with any password: never for a message
        self.protocol = address.partition(":")[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return Bucket, (self.address,)

    def __str__(self) -> str:
        return self._hidden(self.address)

    def _hidden(self, text: str) -> str:
        with suppress(ValueError):
            if password := urlsplit(self.address).password:
                text = text.replace(f":{password}@", ":***@").replace(repr(password), "***")
        return without_password(text)

    @functools.cached_property
    def _opened(self) -> tuple[Any, str]:
        from fsspec.core import url_to_fs

        # Other processes add keys, so a remembered listing would be stale.
        options = {} if self.protocol in _OVER_SSH else {"use_listings_cache": False}
        with self._plain_errors():
            try:
                files, root = url_to_fs(self.address, **options)
            except (ImportError, ValueError) as error:
                raise InputError(
                    f"Cannot use {self}: {self._hidden(str(error)).rstrip('.')}. Check the URL; "
                    "S3 needs the package s3fs, and SFTP paramiko."
                ) from None
        if files.async_impl:  # their retries would wait for minutes on a wrong address
            with self._plain_errors(), suppress(*_ABSENT):
                files.ls(root, timeout=_FIRST_ANSWER_SECONDS)
        return files, root.rstrip("/")

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except (*_ABSENT, FileExistsError, InputError):
            raise
        except Exception as error:  # each service's library has classes of its own
            if str(error).startswith(_FTP_ABSENT):
                raise FileNotFoundError(error) from None
            reason = self._hidden(str(error)).rstrip(".") or "no answer"
            raise OSError(
                f"cannot use {self} ({reason}). Check the address, endpoint and credentials"
            ) from None

    def _call(self, method: str, key: str, *arguments: Any, **options: Any) -> Any:
        files, root = self._opened
        has_one = self.protocol in ("ftp", *_OVER_SSH)
        with self._plain_errors(), _one_connection if has_one else nullcontext():
            return getattr(files, method)(f"{root}/{key}".rstrip("/"), *arguments, **options)

    def is_writable(self) -> bool:
        return True  # only trying tells

    def each(self, function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        with ThreadPoolExecutor(_REQUESTS_AT_ONCE) as pool:
            return list(pool.map(function, items))

    def get(self, key: str) -> bytes | None:
        with suppress(*_ABSENT):
            return self._call("cat_file", key)
        return None

    def stamp(self, key: str) -> Stamp | None:
        with suppress(*_ABSENT):
            found = self._call("info", key)
            time = next(filter(None, map(found.get, _TIMES)), None)
            return Stamp(found["size"], time, _etag(found))
        return None

    def names(self, prefix: str = "") -> list[str]:
        with suppress(*_ABSENT):
            own = f"{self._opened[1]}/{prefix}".strip("/")
            paths = (path.strip("/") for path in self._call("ls", prefix, detail=False))
            return [path.rpartition("/")[2] for path in paths if path != own]
        return []

    def make_folder(self, prefix: str) -> None:
        """Object stores have no folders."""

    def _put(self, key: str, content: bytes, **options: Any) -> Any:
        try:
            return self._call("pipe_file", key, content, **options)
        except FileNotFoundError:
            if self._opened[0].async_impl:
                raise OSError(f"the bucket of {self} does not exist. Create it first") from None
            self._call("makedirs", key.rpartition("/")[0], exist_ok=True)  # such as SFTP
            return self._call("pipe_file", key, content, **options)

    def publish(
        self, contents: Callable[[], Contents], staging: str, confirm: Callable[[], None]
    ) -> dict[str, str]:
        """Nothing can hold back a late write here, so take it back, and let its ETag show it."""
        confirm()
        answers = {key: self._put(key, bytes(content)) for key, content in contents()}
        try:
            confirm()
        except StoreError:
            for key, content in contents():
                if self.get(key) == bytes(content):
                    self.delete(key)
            raise
        return {key: etag for key, answer in answers.items() if (etag := _etag(answer))}

    def claim(self, key: str, content: bytes, staging: str) -> None:
        try:
            self._put(key, content, mode="create")
        except OSError:  # it exists, or the service has no conditional writes
            if self.get(key) is None:
                self._put(key, content)

    def delete(self, key: str) -> None:
        with suppress(*_ABSENT):
            self._call("rm_file", key)

    def delete_all(self, prefix: str) -> None:
        # Not `rm`, which would take brackets in the path for a pattern.
        root = self._opened[1]
        self.each(self.delete, [path[len(root) + 1 :] for path in self._call("find", prefix)])


Location = Folder | Bucket
