import os

# Before NumPy loads: the tests run side by side, a core each.
os.environ.setdefault("OMP_NUM_THREADS", "1")

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest files start first, so that no core is left idle at the end."""
    longest_first = "test_tiny.py", "workflow", "stages"
    items.sort(key=lambda item: [name not in item.path.parts for name in longest_first])
