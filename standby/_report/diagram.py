"""A reliability block diagram of a fitted model, as inline SVG."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from standby._api.fit import Fit
from standby._api.models import StandbyChain
from standby._blocks.base import Block
from standby._blocks.parameters import Unknown
from standby._blocks.structure import Diagram
from standby._document import safe
from standby._mle.estimate import figure

_LETTER, _LINE, _GAP, _RAIL = 7, 15, 10, 16
_MOST_COPIES, _MOST_LISTED, _MOST_PARTS, _MOST_STAGES = 3, 5, 8, 4
#: A drawing shrinks to this share of its size on a narrow screen, and then scrolls.
_SMALLEST = 0.7


@dataclass(frozen=True)
class _Shape:
    """A drawing whose wire enters and leaves at half its height."""

    width: float
    height: float
    svg: str
    parts: int = 1

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x:g},{y:g})">{self.svg}</g>'


def diagram(fit: Fit) -> str:
    """The strength beside the stress, stage by stage for a chain."""
    model, painter = fit._solution.named.model, _Painter(fit)
    if not isinstance(model, StandbyChain):
        return painter.stage(model._children, "")
    rows = [
        painter.stage(stage._children, f"Stage {place}: ")
        for place, stage in enumerate(model.stages[:_MOST_STAGES], start=1)
    ]
    if (more := len(model.stages) - _MOST_STAGES) > 0:
        rows.append(f"<p>The chain has {more:,} more.</p>")
    return "\n".join(["<p>Each stage is called on if all before it have failed.</p>", *rows])


class _Painter:
    def __init__(self, fit: Fit) -> None:
        self._params = fit.params
        self._roles = {id(block): role for role, block in fit._solution.named.roles.items()}
        # A block with two roles goes by the one that has data, or else by the narrower.
        for role, block in reversed(fit._solution.named.roles.items()):
            if self._roles[id(block)] not in fit.sizes:
                self._roles[id(block)] = role

    def stage(self, parts: Sequence[Any], prefix: str) -> str:
        sides, dependence = parts[:2], parts[2:]
        panels = (
            _panel(self._shape(block), f"{prefix}{side}".capitalize())
            for block, side in zip(sides, ("strength", "stress")[: len(sides)], strict=True)
        )
        notes = (
            f"<p>Strength and stress are dependent: {safe(type(part).__name__)}, with {label} "
            f"{self._value(value)}.</p>"
            for part in dependence
            for label, value in part._values.items()
        )
        return f'<div class="diagram">{"".join(panels)}</div>{"".join(notes)}'

    def _shape(self, block: Block | Diagram) -> _Shape:
        if isinstance(block, Diagram):
            return self._frame(block)
        if (drawn := block._diagram(self._value)) is None:
            return self._part(block)
        return self._frame(drawn._replace(caption=self._caption(block, drawn.caption)))

    def _frame(self, drawn: Diagram) -> _Shape:
        if drawn.wiring == "switched":
            # The active part stands apart even if it is the same block as its spares.
            parts = self._members(drawn.members[:1]) + self._members(drawn.members[1:])
            shape = _stack(parts, switched=True)
        else:
            shape = (_row if drawn.wiring == "series" else _stack)(self._members(drawn.members))
        if drawn.aside:
            caption, block = drawn.aside
            shape = _beside(shape, _framed(self._shape(block), caption, wired=False))
        return _framed(shape, drawn.caption)

    def _members(self, blocks: Sequence[Block | Diagram]) -> list[_Shape]:
        """The members, with long runs and long lists cut short."""
        runs = [list(run) for _, run in groupby(blocks, id)]
        shapes = []
        for run in runs[:_MOST_LISTED]:
            one = self._shape(run[0])
            whole = len(run) <= _MOST_COPIES and one.parts * len(run) <= _MOST_PARTS
            shapes += [one] * (len(run) if whole else 1)
            if not whole and len(run) > 1:
                shapes.append(_box([f"+ {len(run) - 1:,} more", "like it"], "more"))
        if left := sum(map(len, runs[_MOST_LISTED:])):
            shapes.append(_box([f"+ {left:,} more"], "more"))
        return shapes

    def _part(self, block: Block) -> _Shape:
        family = "Fixed" if block._is_fixed else repr(block).partition("(")[0]
        values = [f"{label} {self._value(value)}" for label, value in block._values.items()]
        return _box([self._caption(block, family), *values], "part")

    def _caption(self, block: Block, words: str) -> str:
        if (role := self._roles.get(id(block))) is None:
            return words
        return f"{role if len(role) < 30 else role[:27] + '...'}: {words}"

    def _value(self, value: Any) -> str:
        if conditions := getattr(value, "_conditions", None):
            return f"by {', '.join(conditions)}"[:40]
        number = self._params[str(value.name)] if isinstance(value, Unknown) else value
        return figure(float(f"{number:.4g}"))


def _width(text: str) -> int:
    return _LETTER * sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def _wire(path: str, dashed: bool = False) -> str:
    return f'<path class="wire{" waiting" * dashed}" d="{path}"/>'


def _box(lines: Sequence[str], kind: str) -> _Shape:
    width, height = max(map(_width, lines)) + 2 * _GAP, _LINE * len(lines) + _GAP
    words = "".join(
        f'<text x="{width / 2:g}" y="{_LINE * place + 1}" text-anchor="middle">{safe(line)}</text>'
        for place, line in enumerate(lines, start=1)
    )
    outline = f'<rect class="{kind}" width="{width}" height="{height}" rx="4"/>'
    return _Shape(width, height, outline + words)


def _row(shapes: Sequence[_Shape]) -> _Shape:
    height, x, svg = max(shape.height for shape in shapes), 0.0, ""
    for shape in shapes:
        if x:
            svg += _wire(f"M{x:g},{height / 2:g}h{_RAIL}")
            x += _RAIL
        svg += shape.at(x, (height - shape.height) / 2)
        x += shape.width
    return _Shape(x, height, svg, sum(shape.parts for shape in shapes))


def _stack(shapes: Sequence[_Shape], switched: bool = False) -> _Shape:
    """Branches one above another. After a switch, all but the first are dashed."""
    width = max(shape.width for shape in shapes) + 4 * _RAIL
    height = sum(shape.height + _GAP for shape in shapes) - _GAP
    y, svg = 0.0, ""
    for place, shape in enumerate(shapes):
        left, level = (width - shape.width) / 2, y + shape.height / 2
        dashed = switched and place > 0
        svg += _wire(f"M{_RAIL},{height / 2:g}V{level:g}H{left:g}", dashed)
        svg += _wire(f"M{width - _RAIL:g},{height / 2:g}V{level:g}H{width - left:g}", dashed)
        svg += shape.at(left, y)
        y += shape.height + _GAP
    svg += _wire(f"M0,{height / 2:g}h{_RAIL}M{width:g},{height / 2:g}h-{_RAIL}")
    if switched:
        svg += f'<circle class="part" cx="{_RAIL}" cy="{height / 2:g}" r="4"/>'
    return _Shape(width, height, svg, sum(shape.parts for shape in shapes))


def _beside(shape: _Shape, aside: _Shape) -> _Shape:
    """A shape, with another that is no part of the circuit under its wire."""
    width, height = shape.width + aside.width, max(shape.height, 2 * (aside.height + _GAP))
    svg = shape.at(0, (height - shape.height) / 2) + aside.at(shape.width, height / 2 + _GAP)
    svg += _wire(f"M{shape.width:g},{height / 2:g}H{width:g}")
    return _Shape(width, height, svg, shape.parts + aside.parts)


def _framed(shape: _Shape, caption: str, wired: bool = True) -> _Shape:
    width, height = max(shape.width, _width(caption)) + 2 * _GAP, shape.height + 2 * (_LINE + 6)
    left = (width - shape.width) / 2
    svg = f'<rect class="frame" width="{width:g}" height="{height - _GAP:g}" rx="6"/>'
    svg += f'<text class="caption" x="{_GAP}" y="{_LINE}">{safe(caption)}</text>'
    if wired:
        svg += _wire(f"M0,{height / 2:g}h{left:g}M{width:g},{height / 2:g}h-{left:g}")
    return _Shape(width, height, svg + shape.at(left, _LINE + 6), shape.parts)


def _panel(shape: _Shape, caption: str) -> str:
    width, height = shape.width + 2 * _GAP, shape.height + 2
    ends = _wire(f"M0,{height / 2:g}h{_GAP}M{width:g},{height / 2:g}h-{_GAP}")
    return (
        f'<figure><figcaption>{caption}</figcaption><svg role="img" aria-label="{caption}" '
        f'viewBox="0 0 {width:g} {height:g}" style="width:{width:g}px;max-width:100%;'
        f'min-width:{_SMALLEST * width:.0f}px">{ends}{shape.at(_GAP, 1)}</svg></figure>'
    )
