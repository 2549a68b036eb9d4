"""The model and its prover on their way to the actors, with the user's own modules."""

import pickle
import site
import sys
import sysconfig
import threading
from contextlib import ExitStack
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import cloudpickle
import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.prover import SearchSpace

_registry = threading.Lock()  # cloudpickle's list of modules is one for the whole process


class ShippedModel(NamedTuple):
    """Its arrays stand beside the pickle, so that actors read them from the object store in place.

    Only workers unpickle it. The processes between need not know the user's code.
    """

    pickled: bytes
    arrays: list[Array]
    search_path: list[str]  # for what the user's functions import only when they are called

    @classmethod
    def of(cls, space: SearchSpace) -> "ShippedModel":
        buffers: list[pickle.PickleBuffer] = []
        folders = _user_folders()
        with _registry, ExitStack() as undo:
            for module in _modules_in(folders):
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
            pickled = cloudpickle.dumps(space, protocol=5, buffer_callback=buffers.append)
        arrays = [np.frombuffer(each.raw(), np.uint8) for each in buffers]
        return cls(pickled, arrays, list(map(str, folders)))

    def unpack(self) -> SearchSpace:
        sys.path += [folder for folder in self.search_path if folder not in sys.path]
        return pickle.loads(self.pickled, buffers=self.arrays)


def _user_folders() -> list[Path]:
    """The folders on the search path that belong to no installation, such as the script's."""
    installed = [*map(sysconfig.get_path, ("stdlib", "purelib", "platlib"))]
    installed += [*site.getsitepackages(), site.getusersitepackages()]
    roots = [Path(each).resolve() for each in installed]
    folders = [Path(each).resolve() for each in sys.path]
    return [each for each in folders if not any(map(each.is_relative_to, roots))]


def _modules_in(folders: list[Path]) -> list[ModuleType]:
    """The loaded modules that another node cannot import: each is one file in such a folder."""
    registered = cloudpickle.list_registry_pickle_by_value()
    return [
        module
        for name, module in list(sys.modules.items())
        if "." not in name and name not in ("__main__", *registered)
        if isinstance(module, ModuleType) and vars(module).get("__name__") == name
        if (file := vars(module).get("__file__")) and file.endswith(".py")
        if Path(file).resolve().parent in folders
    ]
