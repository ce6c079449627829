"""Which study a store belongs to, and the metadata that follows from that.

xarray replaces the root's attributes when a user adds a variable, so format 2 keeps the record
in the group `progress`. The root's consolidated metadata is its second copy.
"""

import functools
import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from ..common.errors import InputError
from ..solving.datasets import STUDY_ATTRIBUTE
from .layout import (
    CHECKSUMS_ATTRIBUTE,
    COMPLETE_ATTRIBUTE,
    FORMAT_ATTRIBUTE,
    FORMAT_VERSION,
    PHASES_ATTRIBUTE,
    PROGRESS,
    RECEIPTS,
    RELEASES_ATTRIBUTE,
    ROOT_KEY,
    SUMMARY_ATTRIBUTE,
    Layout,
    checksum,
    skeleton,
)
from .location import PARTIAL, Location

RECORD_KEY = f"{PROGRESS}/{ROOT_KEY}"
RECEIPT_FOLDER = re.compile(r"[0-9a-f]{16}|receipts")
_OWN_FILE = re.compile(rf"zarr\.json|c\.\d+|{PARTIAL.pattern}")
_CHANGING = (COMPLETE_ATTRIBUTE, SUMMARY_ATTRIBUTE, RELEASES_ATTRIBUTE, CHECKSUMS_ATTRIBUTE)
_CONSOLIDATED = "consolidated_metadata"

Document = dict[str, Any]


@dataclass(frozen=True)
class Record:
    id: str
    attrs: dict[str, Any]  # of the root, but for those that change
    nodes: dict[str, Document]  # the metadata of each array and group
    checksums: dict[str, str]  # of the coordinates' chunks; in format 1, of the metadata too

    @property
    def format(self) -> int:
        return self.attrs[FORMAT_ATTRIBUTE]

    @property
    def receipts(self) -> str:
        """The array of receipts. Its name ties them to the study."""
        return RECEIPTS if self.format == 1 else f"{PROGRESS}/{self.id}"

    @functools.cached_property
    def members(self) -> dict[str, Document]:
        """`nodes`, and the group that holds this record."""
        if self.format == 1:
            return self.nodes
        text = json.dumps(asdict(self), sort_keys=True)
        attributes = {"record": text, "checksum": checksum(text.encode())}
        return self.nodes | {PROGRESS: self.nodes[PROGRESS] | {"attributes": attributes}}

    @functools.cached_property
    def file(self) -> bytes:
        """What `RECORD_KEY` holds."""
        return self.file_of(PROGRESS)

    def file_of(self, node: str) -> bytes:
        return encode_json({k: v for k, v in self.members[node].items() if k != _CONSOLIDATED})

    def root(self, attrs: Mapping[str, Any], added: Mapping[str, Document]) -> Document:
        """The root document with these attributes, and the variables that a user has added."""
        members = {**added, **self.members}
        return {
            "attributes": dict(attrs),
            _CONSOLIDATED: {"kind": "inline", "must_understand": False, "metadata": members},
            "node_type": "group",
            "zarr_format": 3,
        }

    def fits_node(self, name: str, found: Any) -> bool:
        """Whether metadata says all that ours does. xarray may have added attributes."""
        ours = self.members[name]
        attributes = found.get("attributes") if isinstance(found, dict) else None
        return (
            isinstance(attributes, dict)
            and all(attributes.get(key) == value for key, value in ours["attributes"].items())
            and all(found.get(k) == ours[k] for k in ours.keys() - {"attributes", _CONSOLIDATED})
        )

    def fits_root(self, root: Document) -> bool:
        members = members_of(root)
        return root.get("node_type") == "group" and (
            not members or all(self.fits_node(name, members.get(name)) for name in self.nodes)
        )


def encode_json(document: Mapping[str, Any]) -> bytes:
    return json.dumps(document, indent=1, sort_keys=True).encode()


def decode_json(content: bytes | None) -> Document:
    """A JSON object, which is empty for a file that is lost or damaged."""
    try:
        document = json.loads(content or b"")
    except ValueError:
        return {}
    return document if isinstance(document, dict) else {}


def part_of(document: Any, *keys: str) -> Document:
    """The object under these keys, or an empty one."""
    for key in keys:
        document = document.get(key) if isinstance(document, dict) else None
    return document if isinstance(document, dict) else {}


def members_of(root: Document) -> dict[str, Document]:
    return part_of(root, _CONSOLIDATED, "metadata")


def new_record(layout: Layout) -> tuple[Record, dict[str, bytes]]:
    """The record of an empty store, and its coordinates' chunks. Every process makes the same."""
    nodes, chunks = skeleton(layout)
    attrs = {**layout.attrs, FORMAT_ATTRIBUTE: FORMAT_VERSION, PHASES_ATTRIBUTE: [*layout.phases]}
    name = checksum(json.dumps([attrs, nodes], sort_keys=True, allow_nan=False).encode())
    nodes[f"{PROGRESS}/{name}"] = nodes.pop(RECEIPTS)
    checksums = {key: checksum(content) for key, content in chunks.items()}
    return Record(name, attrs, nodes, checksums), chunks


def find_record(location: Location) -> Record | None:
    """The record of the store that is there now, if any."""
    own, root = (decode_json(location.get(key)) for key in (RECORD_KEY, ROOT_KEY))
    attrs, members = part_of(root, "attributes"), members_of(root)
    _check_format(location, attrs)
    for group in own, members.get(PROGRESS):
        held = part_of(group, "attributes")
        if isinstance(text := held.get("record"), str) and (
            checksum(text.encode()) == held.get("checksum")
        ):
            fields = json.loads(text)
            _check_format(location, fields["attrs"])
            return Record(**fields)
    needed = {STUDY_ATTRIBUTE, PHASES_ATTRIBUTE, CHECKSUMS_ATTRIBUTE}
    if attrs.get(FORMAT_ATTRIBUTE) != 1 or RECEIPTS not in members or needed - attrs.keys():
        return None
    checksums = decode_json(attrs[CHECKSUMS_ATTRIBUTE])
    nodes = {name: node for name, node in members.items() if f"{name}/{ROOT_KEY}" in checksums}
    fixed = {k: v for k, v in attrs.items() if k not in _CHANGING}
    name = checksum(attrs[STUDY_ATTRIBUTE].encode())
    return Record(name, fixed, nodes, checksums) if RECEIPTS in nodes else None


def require_record(location: Location) -> Record:
    if record := find_record(location):
        return record
    if has_lost_its_record(location):
        raise InputError(
            f"{location} has lost the record of its study, so its values cannot be checked. "
            "xarray.open_zarr may still read them. Run the study again with another --out, or "
            "with --overwrite, which also deletes any variable that you have added."
        )
    if STUDY_ATTRIBUTE in part_of(decode_json(location.get(ROOT_KEY)), "attributes"):
        raise InputError(
            f"{location} is not a pipesweep store, but a result that was saved from Python. "
            "Open it with xarray.open_zarr."
        )
    absent = not location.folder.exists() if location.folder else not location.names()
    state = "does not exist" if absent else "is not a pipesweep store"
    raise InputError(f"{location} {state}. Give the --out of a `pipesweep run`.")


def _check_format(location: Location, attrs: Document) -> None:
    version = attrs.get(FORMAT_ATTRIBUTE, FORMAT_VERSION)
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{location} has store format version {version!r}, and this pipesweep knows "
            f"only versions 1 to {FORMAT_VERSION}. Upgrade pipesweep."
        )


def receipt_folders(location: Location) -> list[str]:
    return [f"{PROGRESS}/{n}" for n in location.names(PROGRESS) if RECEIPT_FOLDER.fullmatch(n)]


def has_lost_its_record(location: Location) -> bool:
    """Whether what is there, though it has no record, is plainly what is left of a store."""
    for folder in receipt_folders(location):
        names = location.names(folder)
        if folder == RECEIPTS:  # a name that anyone might use
            node = decode_json(location.get(f"{folder}/{ROOT_KEY}"))
            if node.get("dimension_names") == ["block"] and node.get("data_type") == "string":
                return True
        elif any(map(_OWN_FILE.fullmatch, names)) or location.get(RECORD_KEY) is not None:
            return True
    # On an object store the record comes first, so a killed run may have left nothing else.
    content = location.get(RECORD_KEY)
    return (
        content is not None
        and not decode_json(content)
        and not any(
            name == ROOT_KEY or location.get(f"{name}/{ROOT_KEY}") is not None
            for name in set(location.names()) - {PROGRESS}
        )
    )


def added_variables(location: Location, record: Record) -> dict[str, Document]:
    """The arrays and groups that a user has put beside ours."""
    added = {}
    for name in sorted(set(location.names()) - {ROOT_KEY, *record.nodes}):
        node = decode_json(location.get(f"{name}/{ROOT_KEY}"))
        keys = part_of(node, "chunk_key_encoding", "configuration")
        if node and keys.get("separator") != ".":  # else what is left of a replaced study
            added[name] = node
    return added
