"""Compiles every .pyx file under ppcg/. Everything else is in pyproject.toml.

PPCG_CHECKED=1 builds with bounds checks and AddressSanitizer.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("PPCG_CHECKED") == "1"

if sys.platform == "win32":
    compile_flags, link_flags = ["/O2"], []
elif CHECKED:
    compile_flags, link_flags = ["-O1", "-g", "-fsanitize=address"], ["-fsanitize=address"]
else:
    # Without fused multiply-add, every processor rounds alike and so returns the same path.
    compile_flags, link_flags = ["-O3", "-g0", "-ffp-contract=off"], []

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=["ppcg/_engine"],
        depends=[header.as_posix() for header in Path("ppcg").rglob("*.h")],
        extra_compile_args=compile_flags,
        extra_link_args=link_flags,
    )
    for source in sorted(Path("ppcg").rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/checked" if CHECKED else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
