import pytest

import ttpolicy as tt
from ttpolicy.examples import ENGINES


@pytest.fixture(scope="session")
def engines():
    return tt.fit(ENGINES)
