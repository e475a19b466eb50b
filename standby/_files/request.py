"""What the caller wants from a file: the arguments of `read`, checked and in one form."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from standby._errors import InputError
from standby._files.names import COLUMN_FLAG, ROLES, key, option, split_measure

if TYPE_CHECKING:
    from standby._blocks.base import Block
    from standby._data.plan import StatedPlan

#: Columns that the caller named: for each the argument, its role if one was given, and its name.
_Named = tuple[tuple[str, str | None, str], ...]


@dataclass(eq=False, repr=False)
class Request:
    """What the caller wants from one file."""

    roles: tuple[str, ...]
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    group: str | None = None
    value: str | None = None
    censored: tuple[str, ...] | None = None
    left_censored: tuple[str, ...] = ()
    #: The columns of counts, ends and the like.
    details: _Named = ()
    batches: _Named = ()
    #: Whether to take a column that is headed as batches are.
    seeks_batches: bool = False
    ignore: tuple[str, ...] = ()
    #: For some columns, the labels of the rows to keep.
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    #: The block of each role, if the model is known.
    blocks: "Mapping[str, Block]" = field(default_factory=dict)
    #: The role of the file's numbers if no column is named after one.
    sole_role: str | None = None
    #: Whether several columns with no header may all be of that role.
    allows_bare_matrix: bool = True

    @cached_property
    def names(self) -> list[str]:
        """The column names and group labels that the caller typed."""
        typed = [name for names in self.columns.values() for name in names]
        return [name for name in (*typed, self.group, self.value) if name]

    @cached_property
    def carried(self) -> list[str]:
        """The columns whose cells go along with the items: batches, and conditions of laws."""
        conditions = (name for block in self.blocks.values() for name in block._conditions)
        return [*(name for *_, name in self.batches), *conditions]

    def members(self, role: str) -> list[str]:
        """The failure modes that a role can have."""
        if role not in self.blocks:
            return []
        from standby._data.modes import member_names  # A plain file need not wait for the models.

        return member_names(self.blocks[role])

    @cached_property
    def mode_keys(self) -> set[str]:
        """The keys of the failure modes of all roles."""
        return {key(member) for role in self.blocks for member in self.members(role)}

    @cached_property
    def role_keys(self) -> dict[str, str]:
        """The role that each key stands for."""
        alias = {"strength": "unit"} if "unit" in self.roles else {}
        return alias | {key(role): role for role in self.roles}

    @cached_property
    def header_keys(self) -> set[str]:
        """The keys that mark a row as the header."""
        typed = (self.group, self.value or "") if self.group else self.names
        return {*self.role_keys, *map(key, typed)} - {""}

    def role_of(self, name: str) -> str | None:
        """Return the role that a column or a group is named after."""
        return self.role_keys.get(key(name)) or self.role_keys.get(split_measure(name)[0])

    def require_role(self, name: object, flag: str) -> str:
        """The role that the caller means by a name in `flag`."""
        if role := self.role_of(str(name)):
            return role
        raise InputError(
            f"{name!r} in {flag} is not a role of the model. Its roles are {', '.join(self.roles)}."
        )

    def named(self, **given: object) -> _Named:
        """The columns that are given as NAME, ROLE=NAME or {role: name}, by argument."""
        found: list[tuple[str, str | None, str]] = []
        for kind, names in given.items():
            if isinstance(names, bool):
                raise InputError(
                    f"{kind} is {names}. Give a column, or leave one out with ignore=."
                )
            if isinstance(names, Mapping):
                flag = option(kind, "ROLE=...")
                names = [f"{self.require_role(role, flag)}={name}" for role, name in names.items()]
            for text in names_of(names):
                first, equals, name = text.partition("=")
                role = self.role_of(first) if equals else None
                found.append((kind, role, name if role else text))
        return tuple(found)

    def plans(self, given: object, found: list[str]) -> "dict[str, StatedPlan]":
        """The plan of each role that has one. A plan with no role is that of the strengths."""
        if given is None:
            return {}
        from standby._data.plan import StatedPlan

        strengths = [role for role in found if role != "stress"] or found
        plans, flag = {}, option("plan", "ROLE=...")
        for name, plan in given.items() if isinstance(given, Mapping) else [(None, given)]:
            if not isinstance(plan, StatedPlan):
                raise InputError(f"plan is {plan!r:.60}. Give one such as sb.plans.TypeII(20, 5).")
            roles = strengths if name is None else [self.require_role(name, flag)]
            if len(roles) > 1 or roles[0] not in found or roles[0] in plans:
                raise InputError(
                    f"The plan {plan!r} must be the only plan of one of the samples that were "
                    f"read: {', '.join(found)}. Say which with --plan ROLE=PLAN "
                    "(plan={role: plan})."
                )
            plans[roles[0]] = plan
        return plans

    def halves(self, flag: str) -> "tuple[Request, Request]":
        """What is wanted of the strengths' table, and of the stresses', which `flag` names."""
        if "stress" not in self.roles:
            raise InputError(
                f"{flag} was given, but the model has no role called stress. "
                f"Its roles are {', '.join(self.roles)}."
            )

        def part(roles: tuple[str, ...], sole_role: str | None) -> Request:
            columns = {role: names for role, names in self.columns.items() if role in roles}
            return replace(self, roles=roles, columns=columns, sole_role=sole_role)

        strengths = tuple(role for role in self.roles if role != "stress")
        return part(strengths, "unit" if "unit" in strengths else None), part(("stress",), "stress")


def request_of(model: Any, roles: object, columns: Any, group: object, censored: object) -> Request:
    """The request for the roles of a model or a list, with their columns and flags."""
    blocks = {}
    if model is not None:
        from standby._api.models import UserModel

        if not isinstance(model, UserModel):
            raise InputError(f"model is {model!r:.60}. Give one such as sb.StressStrength(...).")
        roles, blocks = model.roles if roles is None else roles, model._named.roles
    if not isinstance(columns, Mapping | None):
        raise InputError(f"columns is {columns!r}. Give a dict such as {{'unit': 'Strength'}}.")
    columns = columns or {}
    if roles is None:
        roles = [*ROLES, *(role for role in map(str, columns) if not usual_role(role))]
    known = Request(names_of(roles), blocks=blocks)
    if not known.roles:
        raise InputError("roles is empty. Name at least one, or leave it out.")
    by_role: dict[str, tuple[str, ...]] = {}
    for name, given in columns.items():
        role = name if name in known.roles else known.require_role(name, COLUMN_FLAG)
        by_role[role] = by_role.get(role, ()) + names_of(given)

    if censored is True or isinstance(censored, Mapping):
        raise InputError(f"censored is {censored!r}. Give the name of a column, or False.")
    # The command line gives an empty list when the flag is absent.
    flags = None if censored in (None, []) else names_of(None if censored is False else censored)
    if flags and list(map(key, flags)) == ["none"]:
        flags = ()
    if len(groups := dict.fromkeys(names_of(group))) > 1:
        raise InputError(
            f"--group (group=) is given {' and '.join(map(repr, groups))}, but takes one column. "
            f"Choose rows by the others with {option('where', 'COLUMN=VALUE')}."
        )
    return replace(known, columns=by_role, group=next(iter(groups), None), censored=flags)


#: The role that a name stands for, whatever the model.
usual_role = Request(ROLES).role_of


def names_of(given: object) -> tuple[str, ...]:
    """One name or several, as text."""
    if isinstance(given, set | frozenset):
        given = sorted(given, key=lambda x: (ROLES.index(x) if x in ROLES else 0, str(x)))
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(str(name) for name in several if name is not None and str(name).strip())


def where_of(given: object) -> dict[str, tuple[str, ...]]:
    """The labels to keep, by column."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"where is {given!r:.60}. Give a dict such as {{'temper': 'T6'}}.")
    return {str(name): names_of(labels) or ("",) for name, labels in (given or {}).items()}
