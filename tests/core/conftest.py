import pytest
from core_helpers import faulty_library


@pytest.fixture(scope="session")
def faulty(tmp_path_factory):
    """The options that put the faulty library under test."""
    return ["--gl-library", faulty_library(tmp_path_factory.mktemp("faulty"))]
