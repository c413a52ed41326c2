"""Pausing Python's cycle collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collection() -> Iterator[None]:
    """For work that keeps many objects and makes few cycles, where the collector would only walk them in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def spare_young_objects() -> None:
    """Count all objects as old, so that the next collections do not walk the many that were just made."""
    if not gc.get_freeze_count():
        gc.freeze()
        gc.unfreeze()
