"""Deal the rows of a long table out to the roles."""

import difflib
import itertools
import re
from collections import Counter

import numpy as np

from standby._errors import InputError, warn
from standby._files.columns.labels import Labels
from standby._files.columns.samples import Sample
from standby._files.names import Request, counted, key, listed, quoted
from standby._files.numbers import NumberReader, is_missing
from standby._files.table import Chunks, Table


class Groups:
    """Deals the rows of a long table out to the roles."""

    def __init__(self, table: Table, request: Request, column: int) -> None:
        self._table = table
        self._request = request
        self._labels = Labels(table, column)
        self._asked = {key(n): role for role, names in request.columns.items() for n in names}
        if len(self._asked) < sum(map(len, request.columns.values())):
            raise InputError("--column ROLE=LABEL (columns=) names a group twice. Use each once.")
        self._roles: list[str] = []
        self._sizes: Counter[int] = Counter()

    def collect(
        self, chunks: Chunks, samples: dict[str, Sample], reader: NumberReader, value: int
    ) -> None:
        column = self._labels.column
        for numbers, rows in chunks:
            codes = self._labels.encode([row[column] for row in rows])
            self._roles += map(self._role, self._labels.texts[len(self._roles) :])
            self._sizes.update(codes.tolist())
            present = np.unique(codes).tolist()
            for code in present:
                if not self._labels.texts[code]:
                    for at in np.flatnonzero(codes == code).tolist():
                        self._check_unlabelled(int(numbers[at]), rows[at][value])
            for role, sample in samples.items():
                if own := [code for code in present if self._roles[code] == role]:
                    mask = np.isin(codes, own)
                    sample.add(numbers[mask], list(itertools.compress(rows, mask.tolist())), reader)

    def finish(self, samples: dict[str, Sample]) -> list[str]:
        """Tell each sample its groups, and return a phrase about the other groups."""
        texts = self._labels.texts
        column = quoted(self._table.title(self._labels.column))
        labels = f"The labels in column {column} are {listed(filter(None, texts))}."
        for role, names in self._request.columns.items():
            for name in names:
                if key(name) not in self._labels.keys:
                    raise InputError(
                        f"{self._table.name} has no group {quoted(name)} for --column "
                        f"{role}=LABEL (columns=). {labels}"
                    )
        if not any(self._roles):
            raise InputError(
                f"{self._table.name} has no group named after a role "
                f"({', '.join(self._request.roles)}). {labels} Say which is which with "
                "--column ROLE=LABEL (columns=)."
            )
        others = [code for code, role in enumerate(self._roles) if not role and texts[code]]
        for text, role in zip(texts, self._roles, strict=True):
            if role:
                samples[role].groups.append(text)
        if not others:
            return []
        rows = counted(sum(self._sizes[code] for code in others), "row")
        phrase = f"{rows} labelled {listed(texts[code] for code in others)}"
        if not self._request.columns:
            warn(f"{self._table.name}: ignored {phrase}, which is not a role of the model.")
        elif slips := [texts[code] for code in others[:100] if self._is_slip(code)]:
            warn(f"{self._table.name}: ignored the rows labelled {listed(slips)}. Is that a typo?")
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

    def _role(self, label: str) -> str:
        role = self._request.role_of(label)
        named = role if role and role not in self._request.columns else ""
        return self._asked.get(key(label), named)

    def _check_unlabelled(self, number: int, cell: str) -> None:
        if not is_missing(cell):
            raise InputError(
                f"{self._table.place(number, self._labels.column)}: the value {quoted(cell)} has "
                "no group. Give every row its label, or delete the row."
            )
