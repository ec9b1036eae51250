import gc


def pytest_collection_finish():
    """As the command does. A stream is many small objects, in hardly any cycle."""
    gc.freeze()
    gc.set_threshold(50_000, 20)
