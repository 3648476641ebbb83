"""Importing this from a checkout that is not compiled says what to run."""

import shlex
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path


def _require_kernels(package: Path) -> None:
    # Installed copies have no .pyx files, so they pass at once.
    for source in package.rglob("*.pyx"):
        if not any(source.with_suffix(suffix).exists() for suffix in EXTENSION_SUFFIXES):
            command = shlex.join([sys.executable, "-m", "pip", "install", "-e", str(package.parent)])
            raise ImportError(
                f"ppcg was imported from a checkout in which {source.name} is not compiled. Run\n\n"
                f"    {command}\n\n"
                "or, to use a copy that is installed, start Python in another folder."
            )


_require_kernels(Path(__file__).resolve().parents[1])
