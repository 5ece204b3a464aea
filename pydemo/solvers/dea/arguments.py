"""A macro's arguments, checked."""

from dataclasses import replace
from typing import Any

from pydemo.errors import Error
from pydemo.solvers.dea.model import Model
from pydemo.solvers.dea.table import Table

Arguments = dict[str, Any]

_DEFAULTS = {"model": "radial", "super_efficiency": False, "details": False}
_SHORT_NAMES = {"sbm": "slack-based", "slack_based": "slack-based", "ddf": "directional"}


def model_kind(given: Any) -> str:
    spelt = {"model": _SHORT_NAMES.get(str(given).lower(), given)}
    return _choice(spelt, "model", ["radial", "slack-based", "directional"])


def usual_orientation(kind: str, has_bad_outputs: bool) -> str:
    if kind == "radial":
        return "input"
    return "output" if kind == "directional" and has_bad_outputs else "both"


def model_of(table: Table, arguments: Arguments) -> Model:
    arguments = _DEFAULTS | arguments
    kind = model_kind(arguments["model"])
    roles = ["inputs", "outputs", *["bad_outputs"] * bool(arguments.get("bad_outputs"))]
    inputs, outputs, *rest = table.variables(**{role: arguments[role] for role in roles})
    bad = rest[0] if rest else []
    if arguments["orientation"] is None:
        arguments["orientation"] = usual_orientation(kind, bool(bad))
    sides = ["input", "output", *["both"] * (kind != "radial")]
    model = Model(
        variables=inputs + outputs + bad,
        input_count=len(inputs),
        rts=_choice(arguments, "rts", ["crs", "vrs", "irs", "drs", "fdh"]),
        orientation=_choice(arguments, "orientation", sides),
        super_efficiency=_switch(arguments, "super_efficiency"),
        details=_switch(arguments, "details"),
        kind=kind,
        bad_count=len(bad),
        disposal="weak" if kind == "directional" else "free",
    )
    _refuse_mismatch(model, arguments)
    if arguments.get("disposal") is None:
        return model
    return replace(model, disposal=_choice(arguments, "disposal", ["weak", "free"]))


def _refuse_mismatch(model: Model, arguments: Arguments) -> None:
    is_radial, has_bounds = model.kind == "radial", arguments.get("bounds") is not None
    if model.rts == "fdh" and has_bounds:
        raise Error("rts 'fdh' has no weights to bound. Leave bounds out, or choose another rts.")
    if is_radial and model.bad_count:
        raise Error(
            "A radial score moves all outputs one way, so it cannot take bad_outputs. Give "
            "model := 'directional' or 'slack-based', or name them among the inputs."
        )
    for option, is_given in (("bounds", has_bounds), ("rts 'fdh'", model.rts == "fdh")):
        if is_given and not is_radial:
            raise Error(f"The {model.kind} model does not take {option}. Only the radial one does.")
    if model.super_efficiency and model.kind == "slack-based":
        raise Error("The slack-based model does not take super_efficiency. The other two do.")
    if model.super_efficiency and arguments.get("reference") is not None:
        raise Error("super_efficiency contradicts reference. Leave the unit out of the reference.")
    if arguments.get("disposal") is not None and not (
        model.kind == "directional" and model.bad_count
    ):
        raise Error("disposal is for the bad_outputs of the directional model. Leave it out.")


def shown(given: Any) -> str:
    return "NULL" if given is None else repr(given)


def whole_number(arguments: Arguments, name: str, least: int) -> int:
    given = arguments[name]
    if type(given) is not int or given < least:
        raise Error(f"{name} is {shown(given)}. Give a whole number, {least} or more.")
    return given


def _choice(arguments: Arguments, name: str, choices: list[str]) -> str:
    given = arguments[name]
    if not isinstance(given, str) or given.lower() not in choices:
        raise Error(f"{name} is {shown(given)}. Choose among {', '.join(choices)}.")
    return given.lower()


def _switch(arguments: Arguments, name: str) -> bool:
    given = arguments[name]
    if not isinstance(given, bool):
        raise Error(f"{name} is {shown(given)}. Give true or false.")
    return given
