import os

# Before NumPy loads: the tests run side by side, a core each.
os.environ.setdefault("OMP_NUM_THREADS", "1")

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest files start first, so that no core is left idle at the end."""
    items.sort(key=lambda item: (item.path.name != "test_tiny.py", item.path.parent.name != "workflow"))
