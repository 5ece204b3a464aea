"""What a method of graduation hands back."""

from dataclasses import dataclass

from pydemo.solvers.graduation.likelihood import Floats


@dataclass(frozen=True)
class Curves:
    """One row for each schedule. A standard error that does not exist is nan.

    `failures` say why a fit did not converge, and are empty where it did.
    """

    rates: Floats
    names: list[str]
    estimates: Floats
    errors: Floats
    degrees: Floats
    failures: list[str]
    notes: list[str]
