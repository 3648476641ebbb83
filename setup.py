"""Compiles every .pyx file under ppcg/. Everything else is in pyproject.toml.

PPCG_CHECKED=1 builds with assertions, bounds checks and sanitizers. An -O option in CFLAGS replaces ours.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("PPCG_CHECKED") == "1"
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

# Cython's support code for memoryviews is larger than most kernels, so it is compiled once, here.
SHARED_MODULE = "ppcg._support.cyutility"


def flags() -> tuple[list[str], list[str]]:
    """For the compiler and for the linker."""
    if sys.platform == "win32":
        return ["/O2"], []
    chosen = [flag for flag in os.environ.get("CFLAGS", "").split() if flag.startswith("-O")]
    level = chosen or ["-O1" if CHECKED else "-O3"]
    sanitizers = ["-fsanitize=address,float-cast-overflow", "-fsanitize-undefined-trap-on-error"]
    checks = [*sanitizers, "-DPPCG_CHECKED", "-D_GLIBCXX_ASSERTIONS"] if CHECKED else []
    # Without fused multiply-add, every processor rounds alike and so returns the same path.
    return [*level, "-g1" if CHECKED else "-g0", "-ffp-contract=off", *checks], checks


def extension(name: str, source: Path) -> Extension:
    compile_flags, link_flags = flags()
    return Extension(
        name,
        [source.as_posix()],
        include_dirs=["ppcg/_engine"],
        depends=[header.as_posix() for header in Path("ppcg").rglob("*.h")],
        extra_compile_args=compile_flags,
        extra_link_args=link_flags,
    )


if __name__ == "__main__":  # Cython's worker processes may import this file
    kernels = [extension(".".join(s.with_suffix("").parts), s) for s in sorted(Path("ppcg").rglob("*.pyx"))]
    # Checked objects have their own folder, so that neither build takes the other's for up to date.
    folder = "build/checked" if CHECKED else "build"
    setup(
        ext_modules=cythonize(
            [*kernels, extension(SHARED_MODULE, Path("ppcg/_support/cyutility.c"))],
            build_dir=f"{folder}/cython",
            nthreads=CORES if sys.platform == "linux" and CORES > 1 else 0,
            shared_utility_qualified_name=SHARED_MODULE,
            compiler_directives={
                "language_level": 3,
                "boundscheck": CHECKED,
                "initializedcheck": CHECKED,
                "wraparound": False,
                "cdivision": True,
                "auto_pickle": False,
            },
        ),
        options={"build": {"build_base": folder}, "build_ext": {"parallel": CORES}},
    )
