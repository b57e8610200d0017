"""Compiles the kernels when the package is built. `setup.py` runs this file.

Cython calls a function at C speed only within one module, unless its declaration is repeated in a
`.pxd` file. So the modules of a kernel are joined into one, and their top-level names must differ.
"""

import ast
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from setuptools import Extension
from setuptools.command.build_ext import build_ext

SHARED = "cpsched.base.kernels"
RECORDS = f"{SHARED}.records"
NATIVE = ("cfunc", "inline", "nogil", "exceptval(check=False)")
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": bool(os.environ.get("CPSCHED_CHECK_BOUNDS")),
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "infer_types": True,
    "auto_pickle": False,
    "binding": False,
}
ZIG = (
    "ziglang>=0.13; (sys_platform == 'linux' or sys_platform == 'darwin')"
    " and platform_machine in 'x86_64 aarch64 arm64'"
)


def kernels() -> list[str]:
    """The packages named `kernel` whose `__init__` imports from `_compiled`."""
    found = sorted(Path("cpsched").rglob("kernel/__init__.py"))
    return [".".join(f.parent.parts) for f in found if "._compiled import" in f.read_text("utf-8")]


def joined_source(package: str) -> str:
    """A kernel's modules as one, each after those that it imports."""
    folder = Path(*package.split("."))
    modules = [f"{package}.{f.stem}" for f in sorted(folder.glob("*.py")) if f.stem != "__init__"]
    owners: dict[str, str] = {}
    done: dict[str, str] = {}

    def add(module: str) -> None:
        if module in done:
            return
        text = Path(*module.split(".")).with_suffix(".py").read_text("utf-8")
        lines = text.splitlines()
        for node in ast.parse(text).body:
            for name in _defined(node):
                if owners.setdefault(name, module) != module:
                    raise SystemExit(f"{module} and {owners[name]} both define {name}")
            skipped = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
            imported = (node.module or "") if isinstance(node, ast.ImportFrom) else ""
            if imported == RECORDS:
                continue
            if imported.startswith((f"{package}.", f"{SHARED}.")):
                add(imported)
            elif not skipped:
                continue
            kept = [ast.unparse(other) for other in node.orelse] if isinstance(node, ast.If) else []
            span = slice(node.lineno - 1, node.end_lineno)
            lines[span] = [*kept, *[""] * (len(lines[span]) - len(kept))]
        done[module] = "\n".join([f"# {module}", *lines, ""])

    for module in modules:
        add(module)
    joined = "\n".join(done.values())
    return with_structs(joined) if f"from {RECORDS} import" in joined else joined


def with_structs(source: str) -> str:
    """Say in Cython's terms what the names of `cpsched.base.kernels.records` stand for."""
    structs: set[str] = set()
    parts = ["import cython", f"from {RECORDS} import address_of"]
    parts.append("Int32 = cython.typedef(cython.int)")

    def c_type(kind: ast.expr) -> str:
        if not isinstance(kind, ast.Subscript):
            return ast.unparse(kind)
        # A row is an array of one struct, which C takes for a pointer to it.
        item = c_type(kind.slice)
        return f"cython.pointer({item}_struct[1])" if item in structs else f"cython.pointer({item})"

    def declare(function: ast.FunctionDef) -> None:
        if [ast.unparse(mark) for mark in function.decorator_list] == ["native"]:
            function.decorator_list = [ast.Name(f"cython.{mark}") for mark in NATIVE]
            for argument in function.args.args:
                argument.annotation = argument.annotation and ast.Name(c_type(argument.annotation))

    for node in ast.parse(source).body:
        marks = [ast.unparse(mark) for mark in getattr(node, "decorator_list", ())]
        if isinstance(node, ast.ClassDef) and marks in (["record"], ["tables"]):
            fields = [field for field in node.body if isinstance(field, ast.AnnAssign)]
            members = ", ".join(f"{ast.unparse(f.target)}={c_type(f.annotation)}" for f in fields)
            parts.append(f"{node.name}_struct = cython.struct({members})")
            parts.append(f"{node.name} = cython.typedef(cython.pointer({node.name}_struct))")
            structs.add(node.name)
        elif not (isinstance(node, ast.ImportFrom) and node.module == RECORDS):
            for function in ast.walk(node):
                if isinstance(function, ast.FunctionDef):
                    declare(function)
            copy = r"copy_record\((.+), (.+)\)"
            parts.append(re.sub(copy, r"\1[0] = \2[0]", ast.unparse(node)))
    return "\n\n".join(parts) + "\n"


def _defined(node: ast.stmt) -> Iterator[str]:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        yield node.name
    elif isinstance(node, ast.AnnAssign):
        yield ast.unparse(node.target)
    elif isinstance(node, ast.Assign):
        yield from map(ast.unparse, node.targets)


def extensions() -> list[Extension]:
    """One optional extension for each kernel. `CPSCHED_NO_COMPILE` leaves them out."""
    if os.environ.get("CPSCHED_NO_COMPILE"):
        return []
    return [Extension(f"{package}._compiled", [], optional=True) for package in kernels()]


def has_c_compiler() -> bool:
    """Whether the compiler that Python was built with is here. Windows finds its own."""
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC")
    if not compiler:
        return True
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "probe.c").write_text("#include <stdlib.h>\nint probe;\n")
        try:
            command = [*shlex.split(compiler), "-c", "probe.c"]
            return not subprocess.run(command, cwd=folder, capture_output=True).returncode
        except OSError:
            return False


def build_requirements() -> list[str]:
    """A C compiler from the package index, where the machine has none."""
    return [] if os.environ.get("CPSCHED_NO_COMPILE") or has_c_compiler() else [ZIG]


class BuildKernels(build_ext):
    """Translates each kernel to C and compiles it. A missing compiler is no error."""

    def run(self) -> None:
        if not has_c_compiler() and find_spec("ziglang"):
            zig = shlex.join([sys.executable, "-m", "ziglang", "cc"])
            lazily = " -undefined dynamic_lookup" if sys.platform == "darwin" else ""
            os.environ.update(CC=zig, LDSHARED=f"{zig} -shared{lazily}")
        self.parallel = self.parallel or os.cpu_count()
        super().run()

    def build_extensions(self) -> None:
        from Cython.Build import cythonize

        for extension in self.extensions:
            package = extension.name.rpartition(".")[0]
            source = Path(self.build_temp, f"{package.replace('.', '_')}.py")
            source.parent.mkdir(parents=True, exist_ok=True)
            source.write_text(joined_source(package), "utf-8")
            (translated,) = cythonize(
                [Extension(extension.name, [str(source)])], compiler_directives=DIRECTIVES
            )
            extension.sources = translated.sources
            if self.compiler.compiler_type == "unix":
                level = [] if "-O" in os.environ.get("CFLAGS", "") else ["-O2"]
                extension.extra_compile_args = [*level, "-g0", "-ffp-contract=off"]
        super().build_extensions()
