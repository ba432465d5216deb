from contextlib import ExitStack

import pytest

import mousehole


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture(scope="module")
def client():
    with mousehole.Client() as client:
        yield client
