"""Collect each role's sample in one pass over a table, and account for all that is left."""

import difflib
import itertools
import re
from collections import Counter, deque

import numpy as np

from standby._errors import InputError, warn
from standby._files.columns import advice
from standby._files.columns.carried import Carried, Labels, distinct
from standby._files.columns.censoring import sense_key
from standby._files.columns.layout import kept_columns, layout_of
from standby._files.columns.samples import Sample
from standby._files.columns.symptoms import FOOTER_ROWS, refuse_labelled_summary
from standby._files.columns.unread import check_unused, judge
from standby._files.names import ROLES, counted, key, listed, quoted
from standby._files.numbers import NumberReader, is_missing
from standby._files.table import Column, Row, RowNumbers, Table, titles

#: Each column that is judged is held in memory, and compared with others.
_MOST_JUDGED = 200


class Collected:
    """A table that has been read, with its `samples`."""

    def __init__(self, table: Table, decimal: str | None) -> None:
        self._table = table
        self._roles, group, foreign = layout_of(table)
        value = self._roles[0].values[0]
        used = {group, *table.labelling, *(each for own in self._roles for each in own.every)}
        waived = {*table.ignored, *foreign}
        free = table.besides(used | waived)
        kept = [kept_columns(own, free, group is not None) for own in self._roles]
        every = {column for own in kept for column in own.values()}

        def is_sample(column: Column) -> bool:
            """Whether it is another sample, as Lot2 is beside Lot1. Its rows are its own."""
            is_like = column.stem is not None and column.stem == value.stem
            return is_like or (group is None and column.key in ROLES[2:])

        self._judged = [each for each in free if each not in every and not is_sample(each)]
        reader = NumberReader(decimal, table.delimiter)
        self._carried = Carried(self._judged[:_MOST_JUDGED], every, reader)
        samples = [Sample(*x, reader, self._carried) for x in zip(self._roles, kept, strict=True)]
        dealer = _Groups(group, value, samples) if group else _AllRows(samples)
        for numbers, rows in table.chunks():
            self._carried.add(numbers, rows)
            dealer.add(numbers, rows)
        self._ignored = dealer.finish()
        self.samples = [sample for sample in samples if sample.groups or not group]
        reader.finish()

        unread = table.besides(used | every)
        if others := [each for each in unread if (each.name and table.has_header) or each.cells]:
            self._ignored.append(titles(others))
            check_unused([each for each in others if each not in waived], self._roles, bool(group))

    def account(self) -> list[str]:
        """Once the samples are finished: warn of what may bear on them, and list what was left."""
        name = self._table.name
        outcomes = [sample.outcomes for sample in self.samples]
        judge(outcomes, self._carried, self._judged[:_MOST_JUDGED])
        if len(self._judged) > _MOST_JUDGED:
            warn(f"{name}: only the first {_MOST_JUDGED} of the ignored columns were checked.")
        flags = dict.fromkeys(flag for own in self._roles for flag in own.flags if flag.marker)
        for flag in sorted(flags, key=lambda flag: (flag.column.index, flag.side)):
            texts = {text for each in self.samples for text in each.labels(flag.column)}
            if sense_key(flag.marker or "") not in map(sense_key, texts):
                marker = quoted(f"{flag.column.title}={flag.marker}")
                readings = advice.marks(flag.column, sorted(filter(None, texts))).strip()
                warn(f"{name}: no row has {marker}, so check what the labels mean. {readings}")
        return [f"ignored in {name}: {'; '.join(self._ignored)}"] if self._ignored else []


class _AllRows:
    """Gives every row of a wide table to every role."""

    def __init__(self, samples: list[Sample]) -> None:
        self._samples = samples
        self._footer: deque[tuple[int, Row]] = deque(maxlen=FOOTER_ROWS)

    def add(self, numbers: RowNumbers, rows: list[Row]) -> None:
        for sample in self._samples:
            sample.add(numbers, rows)
        self._footer += zip(numbers[-FOOTER_ROWS:].tolist(), rows[-FOOTER_ROWS:], strict=True)

    def finish(self) -> list[str]:
        refuse_labelled_summary(self._footer, [x for each in self._samples for x in each.columns])
        return []


class _Groups:
    """Deals the rows of a long table out to the roles."""

    def __init__(self, column: Column, value: Column, samples: list[Sample]) -> None:
        self._labels, self._value, self._samples = Labels(column), value, samples
        self._name, self._request = column.table.name, column.table.request
        self._asked = {key(x): role for role, names in self._request.columns.items() for x in names}
        if len(self._asked) < sum(map(len, self._request.columns.values())):
            raise InputError("--column ROLE=LABEL (columns=) names a group twice. Use each once.")
        self._roles: list[str | None] = []
        self._sizes: Counter[int] = Counter()

    def add(self, numbers: RowNumbers, rows: list[Row]) -> None:
        labels, request = self._labels, self._request
        codes = labels.encode(labels.column.of(rows))
        for label in labels.texts[len(self._roles) :]:
            named = None if (role := request.role_of(label)) in request.columns else role
            self._roles.append(self._asked.get(key(label), named))
        self._sizes.update(codes.tolist())
        if labels.blank >= 0 and not labels.texts[labels.blank]:
            for at in np.flatnonzero(codes == labels.blank).tolist():
                if not is_missing(cell := rows[at][self._value.index]):
                    raise InputError(
                        f"{labels.column.place(numbers[at])}: the value {quoted(cell)} has no "
                        "group. Give every row its label, or delete the row."
                    )
        present = distinct(codes)
        for sample in self._samples:
            if own := [code for code in present if self._roles[code] == sample.role]:
                mask = np.isin(codes, own)
                sample.add(numbers[mask], list(itertools.compress(rows, mask.tolist())))

    def finish(self) -> list[str]:
        """Tell each sample its groups, and return a phrase about the other groups."""
        texts, request = self._labels.texts, self._request
        labels = f"The labels in column {self._labels.column} are {listed(filter(None, texts))}."
        for role, names in request.columns.items():
            for name in (name for name in names if key(name) not in self._labels.keys):
                raise InputError(
                    f"{self._name} has no group {quoted(name)} for --column {role}=LABEL "
                    f"(columns=). {labels}"
                )
        if not any(self._roles):
            raise InputError(
                f"{self._name} has no group named after a role ({', '.join(request.roles)}). "
                f"{labels} Say which is which with --column ROLE=LABEL (columns=)."
            )
        for sample in self._samples:
            sample.groups = [*itertools.compress(texts, (x == sample.role for x in self._roles))]
        others = [code for code, role in enumerate(self._roles) if not role and texts[code]]
        if not others:
            return []
        rows = counted(sum(self._sizes[code] for code in others), "row")
        phrase = f"{rows} labelled {listed(texts[code] for code in others)}"
        if not request.columns:
            warn(f"{self._name}: ignored {phrase}, which is not a role of the model.")
        elif slips := [texts[code] for code in others[:100] if self._is_slip(code)]:
            warn(f"{self._name}: ignored the rows labelled {listed(slips)}. Is that a typo?")
        return [phrase]

    def _is_slip(self, code: int) -> bool:
        """Whether a label is rare, and nearly that of a group that was read."""
        label = self._labels.keys[code][:100]
        return any(
            role
            and self._sizes[code] <= max(1, self._sizes[other] / 10)
            and re.findall(r"\d", label) == re.findall(r"\d", chosen)
            and difflib.SequenceMatcher(None, label, chosen).ratio() >= 0.6
            for other, (role, chosen) in enumerate(zip(self._roles, self._labels.keys, strict=True))
        )
