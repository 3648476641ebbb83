"""Packages that only some features need."""

import importlib


def require(module: str, extra: str, feature: str) -> None:
    """Import `module`, or raise an ImportError that says how to get it."""
    try:
        importlib.import_module(module)
    except ImportError as error:
        how = f"""run pip install {module}, or pip install ".[{extra}]" in ppcg's folder"""
        raise ImportError(f"{feature} needs {module}; {how}") from error
