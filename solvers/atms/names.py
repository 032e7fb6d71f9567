"""Checks on the names of nodes, topics and values, which may be anything hashable."""

from collections.abc import Hashable
from typing import Any

from nogood.errors import InputError, brief


def is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def check_name(name: Hashable) -> Hashable:
    if not is_hashable(name):
        raise InputError(f"a name must be hashable, not {brief(name)}")
    return name


def check_collection(what: str, items: Any) -> tuple[Any, ...]:
    """Refuse text, which would be taken for its letters."""
    if isinstance(items, str | bytes) or not hasattr(items, "__iter__"):
        raise InputError(f"{what} must be a list or a set, not {brief(items)}")
    return tuple(items)
