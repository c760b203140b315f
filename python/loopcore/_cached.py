"""Attributes that are computed on first use."""

from collections.abc import Callable
from typing import Any


class cached:
    """`functools.cached_property` without the lock that it has up to Python 3.11.

    A process that is forked while another thread holds that lock would wait for it for ever.
    """

    def __init__(self, compute: Callable[[Any], Any]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None:
            return self
        return vars(instance).setdefault(self._compute.__name__, self._compute(instance))
