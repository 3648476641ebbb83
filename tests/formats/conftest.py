import pytest

import ppcg

from ..samples import saved


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a file named case.txt."""
    return lambda content, **options: ppcg.read(saved(tmp_path, content), **options)
