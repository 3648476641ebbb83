import pytest

from .trial import Trial

# Beside the first seeds, those that once failed.
SEEDS = [*range(150)]


@pytest.mark.property
@pytest.mark.parametrize("seed", SEEDS)
def test_changes_keep_the_optimum_and_all_methods_agree(seed):
    """The time limit keeps a hard draw short. A solve that it stops must still have a valid bound."""
    Trial(seed, time_limit=1).run()
