"""The one error that bad input raises, and help in wording it."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import Any

# A URL that was taken for a path has lost a slash.
_PASSWORD = re.compile(
    r"(\w\w:/+[^/:\s]*:)\S+(?=@)|([?&][\w-]*(?:sig|token|key|password)\w*=)[^&\s]+"
)


def without_password(text: str) -> str:
    """Text with the secret of any URL in it hidden."""
    return _PASSWORD.sub(lambda found: f"{found[1] or found[2]}***", text)


class InputError(ValueError):
    """Bad input. The message names the input and the cure."""

    def __init__(self, *message: Any) -> None:
        super().__init__(*(without_password(x) if isinstance(x, str) else x for x in message))


class StoreError(InputError):
    """A store's files cannot be trusted, so nothing that is made from them may go on."""


class InputWarning(UserWarning):
    """Input that was used as given, but may not be what was meant."""


def nearest(name: Any, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a slip for."""
    plain = str(name).strip().lower().replace(" ", "_")
    matches = difflib.get_close_matches(plain, list(known), n=1)
    return matches[0] if matches else None


def unknown(kind: str, name: Any, known: Collection[str]) -> InputError:
    """The error for a name that is not among `known`."""
    match = nearest(name, known)
    hint = f" Did you mean {match!r}?" if match else ""
    if not match or len(known) <= 12:
        hint += f" Choose from: {', '.join(known)}."
    return InputError(f"Unknown {kind} {name!r}.{hint}")


def choose(kind: str, name: Any, known: Collection[str]) -> str:
    """Return `name` if it is among `known`."""
    if not isinstance(name, str) or name not in known:
        raise unknown(kind, name, known)
    return name


def choose_folded(kind: str, name: Any, known: Collection[str]) -> str:
    """The one of `known` that `name` spells, in any case: 'Hazen-Williams' is hazen_williams."""
    if isinstance(name, str) and name not in known:
        matches = [other for other in known if _folded(other) == _folded(name)]
        name = matches[0] if len(matches) == 1 else name
    return choose(kind, name, known)


def _folded(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))


def whole_number(name: str, value: Any, least: int = 1) -> int:
    """Return `value` as an int; 1e6 counts as whole, True does not."""
    try:
        whole = not isinstance(value, bool | str) and value == int(value)
    except (TypeError, ValueError, OverflowError):
        whole = False
    if not whole or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def in_bytes(size: float) -> str:
    """A byte count for people, such as '1.5 GB'."""
    for unit in ("B", "kB", "MB", "GB", "TB", "PB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} EB"
