"""`read`: from one or two files to samples by role."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, Literal

from standby._errors import InputError, warn
from standby._files import arguments
from standby._files.columns import layout
from standby._files.columns.censoring import split_marker
from standby._files.columns.collect import Collected
from standby._files.columns.labels import Labels
from standby._files.columns.pairs import keep_paired
from standby._files.data import Data
from standby._files.dated import in_ages
from standby._files.formats.frame import frame_table, is_frame
from standby._files.formats.source import Source, opened
from standby._files.formats.text import text_table
from standby._files.formats.workbook import Sheets, is_workbook
from standby._files.names import ROLES, Request, option, quoted
from standby._files.table import Table

if TYPE_CHECKING:
    from standby._api.models import UserModel
    from standby._data.plan import StatedPlan

_Name = str | int | float
_Columns = _Name | Sequence[_Name] | Mapping[str, _Name] | None


def read(
    source: Source | Any,
    *,
    stress: Source | Any | None = None,
    columns: Mapping[str, _Name | Sequence[_Name] | None] | None = None,
    group: str | None = None,
    value: str | None = None,
    censored: str | Sequence[str] | Literal[False] | None = None,
    left_censored: str | Sequence[str] | None = None,
    counts: _Columns = None,
    failures: _Columns = None,
    suspensions: _Columns = None,
    tested: _Columns = None,
    at_risk: _Columns = None,
    survivors: _Columns = None,
    start: _Columns = None,
    end: _Columns = None,
    entry: _Columns = None,
    modes: _Columns = None,
    batch: _Columns | bool = None,
    ignore: _Name | Sequence[_Name] | None = None,
    where: Mapping[str, _Name | Sequence[_Name]] | None = None,
    plan: "StatedPlan | Mapping[str, StatedPlan] | None" = None,
    model: "UserModel | None" = None,
    roles: Iterable[str] | None = None,
    paired: bool | Sequence[tuple[str, str]] = False,
    needs_stress: bool = True,
    sheet: str | int | None = None,
    stress_sheet: str | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Data:
    """Read samples from a CSV, TSV or xlsx file, for ``model.fit(**read(path))``.

    Columns named after roles need no argument. "strength" stands for `unit`, and unit1, unit2
    and so on form a matrix with a row for each system. Nor do the usual headings for counts,
    ends, entries and modes. Each of `counts` to `modes` is a column, or a dict of them by role.

    Parameters
    ----------
    source : path, file or table
        A path, "-" for standard input, an open file, or a pandas or polars table.
    stress : path or file
        A second file, which holds the stresses.
    columns : dict
        For each role its column, several columns, or None to leave it out. With `group`, its label
        or labels. Without a header, columns go by number from 1.
    group : str
        The column of a long table that says which sample a row belongs to.
    value : str
        The column of a long table that holds the measurements.
    censored : str
        The column in which 1 or yes marks a right-censored value, or "COLUMN=VALUE" if another
        value marks it, or a list of these. False ignores all such columns.
    left_censored : str
        The same for left-censored values.
    counts : str
        How many items each row stands for.
    failures : str
        How many items failed at each value.
    suspensions : str
        How many items left the test there unfailed.
    tested : str
        How many items were tried or inspected once at each value, of which `failures` had failed by
        it.
    at_risk : str
        How many items of one group began the period that ends at each value, of which `failures`
        failed in it. Those missing from the next period left at the value.
    survivors : str
        The values of the items that did not fail, in a column of their own.
    start : str
        The start of the interval in which an item failed.
    end : str
        Its end.
    entry : str
        The age or proof load that an item had to survive to be seen.
    modes : str
        The member of a series that failed.
    batch : str
        The batch that each item came from, or True for any column headed as one, such as lot or
        heat. Without a role, it is about the strengths.
    ignore : sequence of str
        Columns to leave out, whatever they look like.
    where : dict
        Keep only the rows that have these labels, as in {"temper": "T6"}.
    plan : plan or dict
        One of `standby.plans` for the strengths, or a dict of them by role.
    model : model or str
        The model to be fitted, which gives the roles, the names of the failure modes, and the
        columns of conditions that its laws name.
    roles : sequence of str
        The roles to look for. By default system, unit, active, spare and stress, and any other in
        `columns`.
    paired : bool or list
        True if each row's strength and stress belong together, as dependent pairs. A value whose
        partner is missing is then left out too. For roles other than `system` or `unit` with
        `stress`, list them, as in [("unit", "load")].
    needs_stress : bool
        If False, a file's one column of numbers is the units under any heading.
    sheet : str or int
        The name of a workbook's sheet, or its position from 1 among the visible tabs.
    stress_sheet : str or int
        The sheet that holds the stresses.
    delimiter : str
        The character between cells. Found from the file by default.
    decimal : str
        "." or ",". Found from the file by default.
    encoding : str
        The name of a text encoding. Found from the file by default.

    Raises
    ------
    InputError
        The file cannot be read, is ambiguous, has a bad cell, or is larger than 1 GB, 50 million
        cells or 100,000 columns.

    >>> sb.read(sb.datasets.path("fluid_totals"))["stress"].shape
    (5,)
    """
    members = arguments.members_of(model)
    roles = model.roles if roles is None and model is not None else roles
    request = arguments.request_of(columns, group, value, censored, roles)
    counting = {"counts": counts, "failures": failures, "suspensions": suspensions}
    counting |= {"tested": tested, "at_risk": at_risk}
    named_batch = None if isinstance(batch, bool) else batch
    request = dataclasses.replace(
        request,
        details=arguments.details_of(
            request, **counting, survivors=survivors, start=start, end=end, entry=entry, modes=modes
        ),
        left_censored=arguments.names_of(left_censored),
        ignore=arguments.names_of(ignore),
        where=arguments.where_of(where),
        batches=tuple(each[1:] for each in arguments.details_of(request, batch=named_batch)),
        seeks_batches=batch is True and plan is None,
        conditions=arguments.conditions_of(model),
        members=members,
    )
    if stress is None:
        files = _one_file(source, request, needs_stress and not _knows_stress(model))
    else:
        files = _two_files(source, stress, request)

    how = {"delimiter": delimiter, "decimal": decimal, "encoding": encoding}
    with _opened(files, sheet=sheet, stress_sheet=stress_sheet, **how) as parts:
        _check_options_apply([table for table, _ in parts], request, sheet, stress_sheet)
        mark = arguments.decimal_of(decimal)
        parts = [in_ages(*part) for part in parts]
        tables = [Collected(table, part, layout.plan(table, part), mark) for table, part in parts]
    samples = [sample for each in tables for sample in each.samples]

    measures = {sample.role: sample.measure for sample in samples if sample.measure}
    if len(set(measures.values())) > 1:
        each = ", ".join(f"{role} in {quoted(measure)}" for role, measure in measures.items())
        warn(f"The headings give different units ({each}). Values are never converted.")
    present = [sample.role for sample in samples]
    for kind, role, column in (*request.details, *(("batch", *each) for each in request.batches)):
        if role is not None and role not in present:
            raise InputError(
                f"{option(kind, f'{role}={column}')} is for {role}, which has no values."
            )
    pairs = keep_paired(samples, arguments.pairs_of(paired, present))
    plans = arguments.plans_of(plan, request, present)
    results = {sample.role: sample.finish(plans.get(sample.role)) for sample in samples}
    for collected in tables:
        collected.check()
    ignored = [line for each in tables for line in each.lines]
    return Data(
        {role: sample for role, (sample, _) in results.items()},
        [*(line for _, line in results.values()), *pairs, *ignored],
        [cell for sample in samples for cell in sample.extremes],
    )


def labels(source: Source, column: str, where: object, **how: Any) -> list[str]:
    """The distinct labels of a column. `how` says how to open the file, as for `read`."""
    request = Request(ROLES, value=column, where=arguments.where_of(where))
    with _opened([(source, request)], **how) as parts:
        table = parts[0][0]
        found = Labels(table, table.find_one(column, "--by COLUMN"))
        for _, rows in table.chunks():
            found.encode([row[found.column] for row in rows])
    return found.texts


@contextmanager
def _opened(
    files: list[tuple[Source, Request]],
    *,
    sheet: str | int | None,
    stress_sheet: str | int | None,
    delimiter: str | None,
    decimal: str | None,
    encoding: str | None,
) -> Iterator[list[tuple[Table, Request]]]:
    """The tables of one file or two, each with what is wanted of it."""
    delimiter, decimal = arguments.delimiter_of(delimiter), arguments.decimal_of(decimal)
    arguments.check_encoding(encoding)
    parts: list[tuple[Table, Request]] = []
    with ExitStack() as stack:
        for number, (file, wanted) in enumerate(files, 1):
            if is_frame(file):
                parts.append((frame_table(file, wanted), wanted))
                continue
            name, stream, was_text = stack.enter_context(opened(file))
            if not is_workbook(name, stream):
                known = "utf-8" if was_text else encoding
                table = text_table(
                    name, stream, wanted, delimiter=delimiter, decimal=decimal, encoding=known
                )
                parts.append((table, wanted))
            elif len(files) == 1:
                parts += _sheets(Sheets(name, stream), wanted, sheet, stress_sheet)
            else:
                own = sheet if number == 1 or stress_sheet is None else stress_sheet
                parts.append((Sheets(name, stream).table(wanted, own), wanted))
        yield parts


def _knows_stress(model: "UserModel | None") -> bool:
    stress = None if model is None else model._named.roles.get("stress")
    return stress is not None and not stress._unknowns


def _one_file(source: Source, request: Request, needs_stress: bool) -> list[tuple[Source, Request]]:
    """Where no stress is needed, a lone column of numbers can only be the units."""
    has_stress = any(role.startswith("stress") for role in request.roles)
    if "unit" in request.roles and not (has_stress and needs_stress):
        request = dataclasses.replace(request, sole_role="unit", allows_bare_matrix=False)
    return [(source, request)]


def _two_files(source: Source, stress: Source, request: Request) -> list[tuple[Source, Request]]:
    if isinstance(source, str) and isinstance(stress, str) and source == stress == "-":
        raise InputError("Only one of the file and --stress FILE (stress=) can be standard input.")
    return list(zip((source, stress), _halves(request, option("stress", "FILE")), strict=True))


def _sheets(
    book: Sheets, request: Request, sheet: str | int | None, stress_sheet: str | int | None
) -> list[tuple[Table, Request]]:
    """One sheet, or two if the stresses have a sheet to themselves."""
    if sheet is None and stress_sheet is None and "stress" in request.roles:
        stress_sheet = book.of_stresses(request)
    if stress_sheet is None:
        return [(book.table(request, sheet), request)]
    strengths, stresses = _halves(request, option("stress_sheet", "NAME"))
    return [
        (book.table(strengths, sheet, besides=stress_sheet), strengths),
        (book.named(stresses, stress_sheet), stresses),
    ]


def _halves(request: Request, flag: str) -> tuple[Request, Request]:
    """What is wanted of the strengths' table, and of the stresses'."""
    if "stress" not in request.roles:
        raise InputError(
            f"{flag} was given, but the model has no role called stress. "
            f"Its roles are {', '.join(request.roles)}."
        )

    def part(roles: tuple[str, ...], sole_role: str | None) -> Request:
        columns = {role: names for role, names in request.columns.items() if role in roles}
        return dataclasses.replace(request, roles=roles, columns=columns, sole_role=sole_role)

    strengths = tuple(role for role in request.roles if role != "stress")
    return part(strengths, "unit" if "unit" in strengths else None), part(("stress",), "stress")


def _check_options_apply(
    tables: list[Table], request: Request, sheet: str | int | None, stress_sheet: str | int | None
) -> None:
    """Refuse an option that fits neither file, since ignoring it would change the answer."""
    first, last = tables[0], tables[-1]
    if sheet is not None and all(table.delimiter for table in tables):
        raise InputError(f"--sheet (sheet=) is for workbooks, but {first.name} is text.")
    if stress_sheet is not None and last.delimiter:
        raise InputError(
            f"--stress-sheet (stress_sheet=) is for workbooks, but {last.name} is text."
        )
    marked = [("censored", text) for text in request.censored or ()]
    marked += [("left_censored", text) for text in request.left_censored]
    for argument, text in marked:
        if not any(table.find(split_marker(table, text)[0]) for table in tables):
            first.find_one(split_marker(first, text)[0], option(argument))
    named = [(kind, name) for kind, _, name in request.details]
    named += [("ignore", name) for name in request.ignore]
    named += [("batch", name) for _, name in request.batches]
    named += [("where", name) for name in request.where]
    for argument, name in [*named, ("value", request.value or "")]:
        if name and not any(table.find(name) for table in tables):
            first.find_one(name, option(argument))
