"""Turning LLVM's intermediate representation (IR) into loaded machine code for this CPU."""

import hashlib
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from design.compiling import cache as code_cache

COMPILING = threading.RLock()
"""Held while LLVM is at work, because LLVM's shared context is not safe between threads."""


class MachineCode:
    """Loaded machine code. It stays in memory for as long as this object does."""

    def __init__(self, code: bytes) -> None:
        llvm = _llvm()
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()

    def address(self, function: str) -> int:
        """Return the address of the function of this name."""
        with COMPILING:
            return self._engine.get_function_address(function)


_loaded: dict[str, MachineCode] = {}


def machine_code(identity: str, write_ir: Callable[[], str]) -> MachineCode:
    """Return machine code from this process's memory, from the cache, or else newly compiled.

    Args:
        identity: A text that differs whenever the IR would. The versions and the CPU are added.
        write_ir: Returns the IR, already optimised. It is called only if no code is stored.
    """
    with COMPILING:
        key = hashlib.sha256(f"{_versions()}\n{_cpu()}\n{identity}".encode()).hexdigest()[:32]
        if key not in _loaded:
            code = code_cache.read(key)
            if code is None:
                code = _object_code(write_ir())
                code_cache.write(key, code)
            _loaded[key] = MachineCode(code)
        return _loaded[key]


def _object_code(ir: str) -> bytes:
    machine, module = target_machine(), _llvm().parse_assembly(ir)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    return machine.emit_object(module)


def target_machine() -> Any:
    """Return a description of this CPU to LLVM, with the settings that Numba itself uses."""
    llvm, (triple, name, features) = _llvm(), _cpu()
    target = llvm.Target.from_triple(triple)
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        name, features, opt=2, reloc=relocation, codemodel="jitdefault", jit=True
    )


@cache
def _cpu() -> tuple[str, str, str]:
    """Return the system's target triple, and the name and features of the CPU to compile for.

    Numba's own environment variables override the CPU, and "generic" has no optional features.
    """
    llvm = _llvm()
    name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        features = ""
        if (name or "").lower() != "generic":
            with suppress(RuntimeError):  # LLVM cannot list the features of every CPU
                features = llvm.get_host_cpu_features().flatten()
    return llvm.get_process_triple(), name or llvm.get_host_cpu_name(), features


@cache
def _versions() -> str:
    """Return the versions of all that takes part in compiling, with this folder's own source."""
    versions = [sys.version]
    for package in ("mpc-ops", "numba", "llvmlite"):
        with suppress(metadata.PackageNotFoundError):
            versions.append(metadata.version(package))
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return repr([*versions, *(hashlib.sha256(path.read_bytes()).hexdigest() for path in sources)])


@cache
def _llvm() -> Any:
    from llvmlite import binding  # It takes a tenth of a second, which `--help` should not pay.

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding
