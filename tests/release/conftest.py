import pytest

from .record import FOLDER


@pytest.fixture(params=sorted(path.parent.name for path in FOLDER.glob("*/surface.json")))
def release(request):
    """The folder of each release that has been recorded."""
    return FOLDER / request.param
