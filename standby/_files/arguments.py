"""Check the arguments of `read`, and put them in the form that the rest uses."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from standby._errors import InputError
from standby._files.columns.layout import COLUMN_FLAG
from standby._files.formats.encodings import ENCODING_FLAG
from standby._files.names import ROLES, Request, key, option
from standby._files.table import DELIMITER_FLAG

if TYPE_CHECKING:
    from standby._api.models import UserModel
    from standby._data.plan import StatedPlan

_SPELLED_OUT = {
    "tab": "\t",
    "\\t": "\t",
    "space": " ",
    "comma": ",",
    "semicolon": ";",
    "point": ".",
}


def request_of(
    columns: Mapping[str, object] | None,
    group: str | None,
    value: str | None,
    censored: object,
    roles: Iterable[str] | None,
) -> Request:
    """The roles, columns and flags that were asked for."""
    if not isinstance(columns, Mapping | None):
        raise InputError(f"columns is {columns!r}. Give a dict such as {{'unit': 'Strength'}}.")
    columns = columns or {}
    if roles is None:
        roles = [*ROLES, *(role for role in map(str, columns) if not Request(ROLES).role_of(role))]
    known = Request(names_of(roles))
    if not known.roles:
        raise InputError("roles is empty. Name at least one, or leave it out.")
    by_role: dict[str, tuple[str, ...]] = {}
    for name, given in columns.items():
        role = name if name in known.roles else known.role_of(str(name))
        if role is None:
            raise InputError(
                f"{name!r} in {COLUMN_FLAG} is not a role of the model. "
                f"Its roles are {', '.join(known.roles)}."
            )
        by_role[role] = by_role.get(role, ()) + names_of(given)

    if censored is True or isinstance(censored, Mapping):
        raise InputError(f"censored is {censored!r}. Give the name of a column, or False.")
    flags = None if censored is None else names_of(None if censored is False else censored)
    if flags and list(map(key, flags)) == ["none"]:
        flags = ()
    if len(groups := dict.fromkeys(names_of(group))) > 1:
        raise InputError(
            f"--group (group=) is given {' and '.join(map(repr, groups))}, but takes one column. "
            f"Choose rows by the others with {option('where', 'COLUMN=VALUE')}."
        )
    group = next(iter(groups), None)
    value = None if value is None else str(value)
    # The command line gives an empty list when the flag is absent.
    return Request(known.roles, by_role, group, value, None if censored == [] else flags)


def pairs_of(paired: object, found: list[str]) -> list[tuple[str, str]]:
    """The roles whose rows belong together."""
    if paired is True:
        strength = "system" if "system" in found else "unit"
        if not {strength, "stress"} <= set(found):
            raise InputError(
                f"paired=True needs stress, and system or unit, but the file has "
                f"{', '.join(found)}. List the roles, as in paired=[('unit', 'load')]."
            )
        return [(strength, "stress")]
    listed = [] if paired is False else paired
    if isinstance(listed, list | tuple) and all(
        isinstance(pair, list | tuple) and len(pair) == 2 for pair in listed
    ):
        return [(str(first), str(second)) for first, second in listed]
    raise InputError(f"paired is {paired!r}. Give True, or a list such as [('unit', 'load')].")


def names_of(given: object) -> tuple[str, ...]:
    """One name or several, as text."""
    if isinstance(given, set | frozenset):
        given = sorted(
            given, key=lambda name: (ROLES.index(name) if name in ROLES else 0, str(name))
        )
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(str(name) for name in several if name is not None and str(name).strip())


def delimiter_of(given: str | None) -> str | None:
    """The character between cells, which may be spelled out."""
    mark = None if given is None else _SPELLED_OUT.get(str(given).lower(), str(given))
    if mark is not None and (len(mark) != 1 or mark.isalnum() or mark in '"\r\n.+-'):
        raise InputError(f"{DELIMITER_FLAG} is {given!r}. Give one character, such as ';', or tab.")
    return mark


def decimal_of(given: str | None) -> str | None:
    """The decimal mark, which may be spelled out."""
    mark = None if given is None else _SPELLED_OUT.get(str(given).lower(), str(given))
    if mark not in (None, ".", ","):
        raise InputError(f"--decimal (decimal=) is {given!r}. Give '.' or ','.")
    return mark


def check_encoding(encoding: str | None) -> None:
    """Refuse what is not the name of a text encoding."""
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"{ENCODING_FLAG} is {encoding!r}. Give a text encoding, such as utf-8 or cp1252."
        ) from None


def details_of(request: Request, **given: object) -> tuple[tuple[str, str | None, str], ...]:
    """The kind, role and name of each column given as NAME, ROLE=NAME or {role: name}."""
    found: list[tuple[str, str | None, str]] = []
    for kind, names in given.items():
        if isinstance(names, bool):
            raise InputError(f"{kind} is {names}. Give a column, or leave one out with ignore=.")
        if isinstance(names, Mapping):
            names = [f"{_role(request, role, kind)}={name}" for role, name in names.items()]
        for text in names_of(names):
            first, equals, name = text.partition("=")
            role = request.role_of(first) if equals else None
            found.append((kind, role, name if role else text))
    return tuple(found)


def where_of(given: object) -> dict[str, tuple[str, ...]]:
    """The labels to keep, by column."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"where is {given!r:.60}. Give a dict such as {{'temper': 'T6'}}.")
    return {str(name): names_of(labels) or ("",) for name, labels in (given or {}).items()}


def members_of(model: "UserModel | None") -> dict[str, tuple[str, ...]]:
    """The failure modes that each of a model's roles can have."""
    if model is None:
        return {}
    from standby._api.models import UserModel
    from standby._data.modes import member_names

    if not isinstance(model, UserModel):
        raise InputError(f"model is {model!r:.60}. Give one such as sb.StressStrength(...).")
    return {role: tuple(member_names(block)) for role, block in model._named.roles.items()}


def conditions_of(model: "UserModel | None") -> dict[str, tuple[str, ...]]:
    """The conditions that the laws of each of a model's roles name."""
    blocks = {} if model is None else model._named.roles
    return {role: block._conditions for role, block in blocks.items()}


def plans_of(given: object, request: Request, found: list[str]) -> "dict[str, StatedPlan]":
    """The plan of each role that has one. A plan with no role is that of the strengths."""
    if given is None:
        return {}
    from standby._data.plan import StatedPlan

    strengths = [role for role in found if role != "stress"] or found
    plans = {}
    for name, plan in given.items() if isinstance(given, Mapping) else [(None, given)]:
        if not isinstance(plan, StatedPlan):
            raise InputError(f"plan is {plan!r:.60}. Give one such as sb.plans.TypeII(20, 5).")
        roles = strengths if name is None else [_role(request, name, "plan")]
        if len(roles) > 1 or roles[0] not in found or roles[0] in plans:
            raise InputError(
                f"The plan {plan!r} must be the only plan of one of the samples that were read: "
                f"{', '.join(found)}. Say which with --plan ROLE=PLAN (plan={{role: plan}})."
            )
        plans[roles[0]] = plan
    return plans


def _role(request: Request, name: object, argument: str) -> str:
    if role := request.role_of(str(name)):
        return role
    raise InputError(
        f"{name!r} in {option(argument, 'ROLE=...')} is not a role of the model. Its roles are "
        f"{', '.join(request.roles)}."
    )
