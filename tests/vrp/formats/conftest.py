import pytest

from ppcg import vrp

from ...samples import saved


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a file named case.txt."""
    return lambda content, **options: vrp.read(saved(tmp_path, content), **options)
