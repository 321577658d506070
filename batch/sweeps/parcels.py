"""Sending a plan to other processes, and the files that it names to other machines."""

import io
import pickle
import tempfile
import threading
import uuid
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import cloudpickle

from epitrace.batch.sweeps.plan import Plan
from epitrace.batch.sweeps.tasks import Harvest, Task, do_task
from epitrace.model.errors import InputError, ScenarioWarning
from epitrace.model.options import names_a_file
from epitrace.model.parts import Part

KEPT_PARCELS = 4


class Parcel(NamedTuple):
    name: str
    plan: bytes
    files: dict[str, tuple[str, bytes]]
    """For each path as the plan spells it: the name of the file, and what it holds."""


def paths_in(value: Any, key: str = "") -> Iterator[str]:
    """Every path that a scenario, its arms or a list of points names."""
    if isinstance(value, Part):
        value = value.options()
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from paths_in(item, str(name))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from paths_in(item, key)
    elif is_path(key, value):
        yield str(value)


def is_path(key: str, value: object) -> bool:
    if not isinstance(value, str):
        return isinstance(value, PurePath)
    is_network = key.rpartition(".")[2] == "network"
    return (names_a_file(key) or is_network) and Path(value).expanduser().is_file()


def pack(plan: Plan, with_files: bool) -> Parcel:
    paths = set(paths_in([plan.scenario, list(plan.points)])) if with_files else set()
    found = {path: Path(path).expanduser() for path in paths}
    files = {path: (file.name, file.read_bytes()) for path, file in found.items() if file.is_file()}

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: object) -> tuple[str, bool] | None:
            is_sent = isinstance(value, str | PurePath) and str(value) in files
            return (str(value), isinstance(value, str)) if is_sent else None

    page = io.BytesIO()
    try:
        (Packer if files else cloudpickle.Pickler)(page).dump(replace(plan))
    except (pickle.PicklingError, TypeError) as error:
        problem = f"the scenario cannot be sent to other processes: {error}."
        raise InputError(f"{problem} Take that object out of it, or use jobs=1.") from None
    return Parcel(uuid.uuid4().hex, page.getvalue(), files)


class Unpacked(NamedTuple):
    plan: Plan
    folder: tempfile.TemporaryDirectory[str] | None
    """The worker's copies of the files, which are deleted along with this object."""


def unpack(parcel: Parcel) -> Unpacked:
    folder = tempfile.TemporaryDirectory(prefix="epitrace-") if parcel.files else None
    copies = {}
    for number, (path, (name, content)) in enumerate(parcel.files.items()):
        assert folder is not None
        copies[path] = Path(folder.name, str(number), name)
        copies[path].parent.mkdir()
        copies[path].write_bytes(content)

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, sent: tuple[str, bool]) -> str | Path:
            path, was_text = sent
            return str(copies[path]) if was_text else copies[path]

    return Unpacked(Unpacker(io.BytesIO(parcel.plan)).load(), folder)


_unpacked: dict[str, Unpacked] = {}
_unpacking = threading.Lock()


def do_sent_task(parcel: Parcel, task: Task) -> Harvest:
    """Runs in a worker, which opens each parcel once. The sender has voiced the warnings."""
    with _unpacking:
        if parcel.name not in _unpacked:
            _unpacked[parcel.name] = unpack(parcel)
        unpacked = _unpacked[parcel.name]
        if len(_unpacked) > KEPT_PARCELS:
            del _unpacked[next(iter(_unpacked))]
    with warnings.catch_warnings(action="ignore", category=ScenarioWarning):
        return do_task(unpacked.plan, task)
