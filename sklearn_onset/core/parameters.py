"""Rules for the values of parameters, which describe themselves in error messages."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Rule:
    """A set of allowed values. ``a | b`` allows the values of both."""

    description: str
    accepts: Callable[[Any], bool]

    def __or__(self, other: "Rule") -> "Rule":
        return Rule(
            f"{self.description} or {other.description}",
            lambda value: self.accepts(value) or other.accepts(value),
        )

    def check(self, name: str, value: Any) -> None:
        """Raise a ``ValueError`` that names the parameter unless ``value`` is allowed."""
        if not self.accepts(value):
            raise ValueError(f"{name} must be {self.description}, got {value!r}.")


def number(
    *, above: float = -math.inf, at_least: float = -math.inf, at_most: float = math.inf
) -> Rule:
    """Allow finite real numbers within the bounds."""
    bounds = {"above": above, "of at least": at_least, "of at most": at_most}
    stated = " and ".join(f"{k} {bound:g}" for k, bound in bounds.items() if math.isfinite(bound))
    return Rule(
        f"a number {stated}".strip(),
        lambda value: (
            isinstance(value, Real)
            and not isinstance(value, bool)
            and math.isfinite(value)
            and above < float(value)
            and at_least <= float(value) <= at_most
        ),
    )


def integer(*, at_least: int) -> Rule:
    """Allow whole numbers from ``at_least`` up."""
    return Rule(
        f"an integer of at least {at_least}",
        lambda value: isinstance(value, Integral) and number(at_least=at_least).accepts(value),
    )


def one_of(*options: str | None) -> Rule:
    """Allow the listed options."""
    return Rule(
        " or ".join(map(repr, options)),
        lambda value: (value is None or isinstance(value, str)) and value in options,
    )


def instance_of(*classes: type) -> Rule:
    """Allow instances of the classes."""
    names = " or ".join(cls.__name__ for cls in classes)
    return Rule(f"an instance of {names}", lambda value: isinstance(value, classes))


def sequence_of(rule: Rule, *, may_be_empty: bool = False) -> Rule:
    """Allow lists and tuples whose items all follow ``rule``."""
    return Rule(
        f"a tuple of which each item is {rule.description}",
        lambda value: (
            isinstance(value, list | tuple)
            and (may_be_empty or len(value) > 0)
            and all(map(rule.accepts, value))
        ),
    )


BOOLEAN = Rule("True or False", lambda value: isinstance(value, bool | np.bool_))
NONE = one_of(None)
POSITIVE = number(above=0)
NON_NEGATIVE = number(at_least=0)
FRACTION = number(above=0, at_most=1)
ZERO_TO_ONE = number(at_least=0, at_most=1)
COUNT = integer(at_least=1)
