"""Sections of paragraphs, tables, formulas and pictures, as plain text, HTML, Markdown or LaTeX.

Everything but a formula is plain text. Each format has one escape, which its renderer applies, so
that a user's words stay words.
"""

import re
import textwrap
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import TypeAlias

from standby._stored import Stored

_WIDTH = 88
_INDENTED, _BOLD = ' style="padding-left:1em"', ' style="font-weight:bold"'
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_MARKDOWN = re.compile(r"[\\`*_\[\]<>|&$~#@]|:(?=//)")
_LATEX = {
    **{char: f"\\{char}" for char in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': "''",
}
#: With no package, pdfLaTeX stops at all but Latin text, and at these few letters of that.
_BEYOND_LATEX = re.compile(r"[^ -\u017f–—‘’“”]|[«»ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ]")

#: `\fitted` shrinks what is taller or wider than the page, and `placed` is a float that stays put.
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,array,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex plus 0.3ex}
\newsavebox{\fittedbox}
\newcommand{\fitted}[1]{\sbox{\fittedbox}{#1}%
  \ifdim\dimexpr\ht\fittedbox+\dp\fittedbox>0.85\textheight
    \sbox{\fittedbox}{\resizebox*{!}{0.85\textheight}{\usebox{\fittedbox}}}\fi
  \ifdim\wd\fittedbox>\linewidth\resizebox{\linewidth}{!}{\usebox{\fittedbox}}%
  \else\mbox{\usebox{\fittedbox}}\fi}
\newcommand{\formula}[1]{\fitted{\qquad$\displaystyle #1$}\par\smallskip}
\makeatletter
\newenvironment{placed}[1]{\medskip\begin{minipage}{\linewidth}\def\@captype{#1}%
  \setlength{\belowcaptionskip}{1ex}\centering}{\end{minipage}\medskip}
\makeatother
\begin{document}
\raggedright
"""
#: On a page, a table is cut after so many lines, and a cell or a word after so many characters.
_LINES_A_TABLE, _LONGEST_CELL, _LONGEST_WORD = 40, 32, 14


@dataclass(frozen=True)
class Table:
    """Rows of text, of which the first is the header."""

    rows: Sequence[Sequence[str]]
    #: "l" or "r" for each column. The last letter stands for all the columns that follow.
    align: str = "l"
    #: The spaces between columns in plain text.
    gap: int = 3
    #: On a page: its caption, and the cells that are set in bold, as (row, column).
    caption: str = ""
    bold: Collection[tuple[int, int]] = ()

    @property
    def sides(self) -> str:
        """The letter of `align` for every column."""
        columns = len(self.rows[0])
        return self.align.ljust(columns, self.align[-1])[:columns]

    def padded(self, escaped: Callable[[str], str]) -> list[list[str]]:
        """The cells, escaped and then padded to the width of their column."""
        rows = [list(map(escaped, row)) for row in self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        pads = [str.ljust if side == "l" else str.rjust for side in self.sides]
        return [[pad(x, n) for pad, x, n in zip(pads, row, widths, strict=True)] for row in rows]

    def lines(self) -> list[str]:
        """The table as plain text."""
        return [(" " * self.gap).join(row).rstrip() for row in self.padded(printable)]


@dataclass(frozen=True)
class Literal:
    """A line that is never wrapped, such as a model or the name of a file."""

    text: str


@dataclass(frozen=True)
class Formula:
    """One line of mathematics, in the two forms that are typeset. Neither is escaped."""

    #: In LaTeX.
    text: str
    mathml: str
    #: Whether it is a paragraph with symbols in it instead, in LaTeX and in HTML.
    is_prose: bool = False


@dataclass(frozen=True)
class Picture:
    """An image, whose `text` is its caption."""

    text: str
    #: Its address in HTML. In LaTeX, a PDF file that has it on `page`, and needs no escape.
    source: str
    page: int = 1


#: A string is a paragraph.
Item: TypeAlias = str | Literal | Table | Formula | Picture


@dataclass(frozen=True)
class Section:
    """A title over paragraphs and tables. An `alarming` one stands out where it can."""

    title: str
    items: Sequence[Item]
    alarming: bool = False


@dataclass(frozen=True)
class Topic:
    """A section that only some models have, and the same facts as entries of their JSON."""

    section: Section
    facts: Mapping[str, object]


#: A title over sections.
Chapter: TypeAlias = tuple[str, Sequence[Section]]


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that a terminal cannot obey them."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def safe(text: str) -> str:
    """The text as HTML."""
    return escape(printable(text))


def safe_markdown(text: str) -> str:
    """The text as Markdown."""
    return _MARKDOWN.sub(r"\\\g<0>", printable(text))


def _latin(text: str) -> str:
    return _BEYOND_LATEX.sub(lambda found: f"(U+{ord(found[0]):04X})", printable(text))


def safe_latex(text: str) -> str:
    """The text as LaTeX. A character that needs a package is given by its Unicode number."""
    escaped = "".join(_LATEX.get(char, char) for char in _latin(text))
    escaped = re.sub("-(?=-)", "-{}", escaped)  # Two would become one dash.
    # At the start of a table's row, these two would be read as options of the line break.
    escaped = re.sub(r"^( *)([\[*])", r"\1{\2}", escaped)
    return re.sub(r"^-(?=\d)", "$-$", escaped)


def as_text(sections: Iterable[Section], width: int | None = _WIDTH, hang: int = 0) -> str:
    """The sections that have items, for a terminal.

    Paragraphs are wrapped to `width`, if there is one, with later lines indented by `hang`.
    """
    blocks = []
    for section in sections:
        indent = "  " if section.title else ""
        lines = [indent + line for item in section.items for line in _lines(item, width, hang)]
        if lines:
            blocks.append("\n".join([printable(section.title), *lines] if section.title else lines))
    return "\n\n".join(blocks)


def _lines(item: Item, width: int | None, hang: int) -> list[str]:
    if isinstance(item, Table):
        return item.lines()
    if not isinstance(item, str):
        return [printable(item.text)]
    if width is None:
        return [printable(item)]
    return textwrap.wrap(
        printable(item),
        width,
        subsequent_indent="  " if item.startswith("- ") else " " * hang,
        break_long_words=False,
        break_on_hyphens=False,
    )


def as_html(sections: Iterable[Section], heading: str = "h4") -> str:
    """The sections that have items, as a fragment of a page."""
    parts = []
    for section in sections:
        if section.items:
            title = f"<{heading}>{safe(section.title)}</{heading}>\n" if section.title else ""
            kind = ' class="alarming"' if section.alarming else ""
            body = "\n".join(map(_html, section.items))
            parts.append(f"<section{kind}>\n{title}{body}\n</section>")
    return "\n".join(parts)


def _html(item: Item) -> str:
    if isinstance(item, Literal):
        return f"<p><code>{safe(item.text)}</code></p>"
    if isinstance(item, Formula) and item.is_prose:
        return f"<p>{item.mathml}</p>"
    if isinstance(item, Formula):
        return f'<div class="formula"><math displaystyle="true">{item.mathml}</math></div>'
    if isinstance(item, Picture):
        image = f'<img alt="{safe(item.text)}" src="{safe(item.source)}">'
        return f"<figure>{image}<figcaption>{safe(item.text)}</figcaption></figure>"
    if isinstance(item, str):
        return f"<p>{safe(item.removeprefix('- '))}</p>"
    header, *body = item.rows
    head = "".join(f'<th scope="col">{safe(cell)}</th>' for cell in header)
    rows = "\n".join(
        f'<tr><th scope="row"{_INDENTED * label.startswith(" ")}>{safe(label.strip())}</th>'
        + "".join(
            f"<td{_BOLD * ((i, j) in item.bold)}>{safe(x)}</td>" for j, x in enumerate(cells, 1)
        )
        + "</tr>"
        for i, (label, *cells) in enumerate(body, 1)
    )
    caption = item.caption and f"<caption>{safe(item.caption)}</caption>"
    return (
        f'<div style="overflow-x:auto"><table>{caption}\n<thead><tr>{head}</tr></thead>\n'
        f"<tbody>\n{rows}\n</tbody></table></div>"
    )


def as_markdown(sections: Iterable[Section]) -> str:
    """The sections that have items, with pipe tables."""
    return _paragraphs(sections, lambda title: f"## {safe_markdown(title)}", _markdown)


def _markdown(item: Item) -> str:
    if not isinstance(item, Table):
        return safe_markdown(item if isinstance(item, str) else item.text)
    header, *rows = item.padded(safe_markdown)
    rule = [
        ":".ljust(max(len(cell), 2), "-") if side == "l" else ":".rjust(max(len(cell), 2), "-")
        for side, cell in zip(item.sides, header, strict=True)
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))


def as_latex(sections: Iterable[Section]) -> str:
    """The sections that have items, as part of a document's body. It needs no package."""
    return _paragraphs(sections, lambda title: rf"\section*{{{safe_latex(title)}}}", _latex)


def _latex(item: Item) -> str:
    if isinstance(item, Table):
        return _tabular(item.sides, item.padded(safe_latex))
    return safe_latex(item) if isinstance(item, str) else rf"\texttt{{{safe_latex(item.text)}}}"


def _tabular(columns: str, cells: Iterable[Sequence[str]]) -> str:
    header, *rows = (" & ".join(row) + r" \\" for row in cells)
    ruled = [r"\hline", header, r"\hline", *rows, r"\hline"]
    return "\n".join([rf"\begin{{tabular}}{{{columns}}}", *ruled, r"\end{tabular}"])


def as_latex_document(chapters: Iterable[Chapter]) -> str:
    """A whole document, in which everything fits the page."""
    body = (
        rf"\section{{{safe_latex(title)}}}"
        + "\n\n"
        + _paragraphs(sections, lambda title: rf"\subsection*{{{safe_latex(title)}}}", _on_a_page)
        for title, sections in chapters
    )
    return "\n".join([_PREAMBLE, *body, r"\end{document}", ""])


def _on_a_page(item: Item) -> str:
    if isinstance(item, Formula):
        return item.text if item.is_prose else rf"\formula{{{item.text}}}"
    if isinstance(item, Picture):
        image = rf"\fitted{{\includegraphics[page={item.page}]{{{item.source}}}}}"
        return _placed("figure", image, _caption("fig", item.text))
    if isinstance(item, Table):
        first, *rest = (rf"\fitted{{\small{piece}}}" for piece in _pieces(item))
        pieces = [[_caption("tab", item.caption), first], *([each] for each in rest)]
        return "\n\n".join(_placed("table", *piece) for piece in pieces)
    return _breakable(item) if isinstance(item, str) else rf"\texttt{{{_breakable(item.text)}}}"


def _placed(kind: str, *parts: str) -> str:
    return "\n".join([rf"\begin{{placed}}{{{kind}}}", *parts, r"\end{placed}"])


def _caption(kind: str, text: str) -> str:
    """With a label made of its first sentence, which stays as other tables come and go."""
    label = "-".join(re.findall("[a-z0-9]+", _latin(text).lower().partition(". ")[0]))
    return text and rf"\caption[]{{{_breakable(text)}}}\label{{{kind}:{label}}}"


def _breakable(text: str) -> str:
    """As `safe_latex`, with leave to end a line inside a long word, such as a path."""
    parts = re.sub(rf"[^ ]{{{_LONGEST_WORD}}}(?=[^ ])", "\\g<0>\n", _latin(text)).split("\n")
    return r"\penalty500{}".join(map(safe_latex, parts))


def _pieces(table: Table) -> list[str]:
    """Tables under one header that each fit on a page, with long cells set as paragraphs."""
    header, *rows = ([_latin(cell) for cell in row] for row in table.rows)
    is_long = [max(map(len, column)) > _LONGEST_CELL for column in zip(header, *rows, strict=True)]
    paragraph = rf">{{\raggedright\arraybackslash}}p{{{_LONGEST_CELL // 2}em}}"
    columns = "".join(
        paragraph if x else side for x, side in zip(is_long, table.sides, strict=True)
    )
    pieces, room = list[list[list[str]]](), 0
    for i, row in enumerate(rows, 1):
        lines = 1 + max(map(len, row)) // (_LONGEST_CELL + 1)
        if lines > room:
            pieces.append([list(map(_breakable, header))])
            room = _LINES_A_TABLE
        cells = enumerate(map(_breakable, row))
        pieces[-1].append([rf"\textbf{{{x}}}" if (i, j) in table.bold else x for j, x in cells])
        room -= lines
    return [_tabular(columns, piece) for piece in pieces or [[list(map(_breakable, header))]]]


def _paragraphs(
    sections: Iterable[Section], heading: Callable[[str], str], render: Callable[[Item], str]
) -> str:
    """Titles and items with blank lines between them, as Markdown and LaTeX both want."""
    blocks = []
    for section in sections:
        if section.title and section.items:
            blocks.append(heading(section.title))
        blocks += map(render, section.items)
    return "\n\n".join(blocks) + "\n"


class Text(Stored, str):
    """A string that a prompt shows without quotes, and a notebook as tables."""

    _html: str = ""

    @classmethod
    def _of(cls, sections: Sequence[Section]) -> "Text":
        text = cls(as_text(sections))
        text._html = as_html(sections)
        return text

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._html
