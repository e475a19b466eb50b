"""`read`: from one or two files to samples by role."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from standby._errors import InputError, warn
from standby._files.columns.carried import Labels
from standby._files.columns.censoring import split_marker
from standby._files.columns.collect import Collected
from standby._files.columns.samples import keep_paired
from standby._files.data import Data
from standby._files.dated import in_ages
from standby._files.formats.frame import frame_table, is_frame
from standby._files.formats.source import Source, opened
from standby._files.formats.text import Dialect, dialect_of, text_table
from standby._files.formats.workbook import Sheets, is_workbook
from standby._files.names import ROLES, option, quoted
from standby._files.request import Request, names_of, request_of, where_of
from standby._files.table import Table

if TYPE_CHECKING:
    from standby._api.models import UserModel
    from standby._data.plan import StatedPlan

_Name = str | int | float
_Sheet = str | int | None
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
    request = request_of(model, roles, columns, group, censored)
    counting = request.named(
        counts=counts, failures=failures, suspensions=suspensions, tested=tested, at_risk=at_risk
    )
    others = request.named(survivors=survivors, start=start, end=end, entry=entry, modes=modes)
    request = replace(
        request,
        value=None if value is None else str(value),
        details=counting + others,
        left_censored=names_of(left_censored),
        ignore=names_of(ignore),
        where=where_of(where),
        batches=() if isinstance(batch, bool) else request.named(batch=batch),
        seeks_batches=batch is True and plan is None,
    )
    files = _files(source, stress, request, needs_stress)
    dialect = dialect_of(delimiter, decimal, encoding)
    with _opened(files, dialect, sheet, stress_sheet) as tables:
        _check_options_apply(tables, request, sheet, stress_sheet)
        collected = [Collected(table, dialect.decimal) for table in [*map(in_ages, tables)]]
    samples = {sample.role: sample for each in collected for sample in each.samples}

    measures = {role: sample.measure for role, sample in samples.items() if sample.measure}
    if len(set(measures.values())) > 1:
        each = ", ".join(f"{role} in {quoted(measure)}" for role, measure in measures.items())
        warn(f"The headings give different units ({each}). Values are never converted.")
    for kind, role, column in (*request.details, *request.batches):
        if role is not None and role not in samples:
            flag = option(kind, f"{role}={column}")
            raise InputError(f"{flag} is for {role}, which has no values.")
    pairs = keep_paired(samples, paired)
    plans = request.plans(plan, list(samples))
    results = {role: sample.finish(plans.get(role)) for role, sample in samples.items()}
    ignored = [line for each in collected for line in each.account()]
    return Data(
        {role: sample for role, (sample, _) in results.items()},
        [*(line for _, line in results.values()), *pairs, *ignored],
        [cell for sample in samples.values() for cell in sample.extremes],
    )


def labels(
    source: Source, name: str, where: object, sheets: Sequence[_Sheet], *how: Any
) -> list[str]:
    """The distinct labels of a column. `how` is the delimiter, decimal mark and encoding."""
    request = Request(ROLES, value=name, where=where_of(where))
    with _opened([(source, request)], dialect_of(*how), *sheets) as (table, *_):
        found = Labels(table.find_one(name, "--by COLUMN"))
        for _, rows in table.chunks():
            found.encode(found.column.of(rows))
    return found.texts


def _files(
    source: Source, stress: Source | None, request: Request, needs_stress: bool
) -> list[tuple[Source, Request]]:
    """The one file or two, each with what is wanted of it."""
    if isinstance(source, str) and isinstance(stress, str) and source == stress == "-":
        raise InputError("Only one of the file and --stress FILE (stress=) can be standard input.")
    if stress is not None:
        return list(zip((source, stress), request.halves(option("stress", "FILE")), strict=True))
    # Where no stress is needed, a lone column of numbers can only be the units.
    is_known = "stress" in request.blocks and not request.blocks["stress"]._unknowns
    has_stress = any(role.startswith("stress") for role in request.roles)
    if "unit" in request.roles and (is_known or not (has_stress and needs_stress)):
        request = replace(request, sole_role="unit", allows_bare_matrix=False)
    return [(source, request)]


@contextmanager
def _opened(
    files: list[tuple[Source, Request]], dialect: Dialect, sheet: _Sheet, stress_sheet: _Sheet
) -> Iterator[list[Table]]:
    tables: list[Table] = []
    with ExitStack() as stack:
        for file, wanted in files:
            if is_frame(file):
                tables.append(frame_table(file, wanted))
                continue
            name, stream, was_text = stack.enter_context(opened(file))
            if not is_workbook(name, stream):
                own = dialect._replace(encoding="utf-8") if was_text else dialect
                tables.append(stack.enter_context(text_table(name, stream, wanted, own)))
            elif len(files) == 1:
                tables += Sheets(name, stream).tables(wanted, sheet, stress_sheet)
            else:
                chosen = stress_sheet if tables and stress_sheet is not None else sheet
                tables.append(Sheets(name, stream).table(wanted, chosen))
        yield tables


def _check_options_apply(
    tables: list[Table], request: Request, sheet: _Sheet, stress_sheet: _Sheet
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
    named += [(kind, name) for kind, _, name in request.batches]
    named += [("where", name) for name in request.where]
    for argument, name in [*named, ("value", request.value or "")]:
        if name and not any(table.find(name) for table in tables):
            first.find_one(name, option(argument))
