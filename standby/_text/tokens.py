"""The words, numbers and marks of a text that holds formulas, each with its position."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from standby._errors import InputError

MOST_CHARACTERS = 2_000
MOST_TOKENS = 400
#: For a name, and for a number as it is written.
LONGEST_TOKEN = 30

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(
    rf"""(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+\N{{MINUS SIGN}}]?[0-9]+)?)
    |(?P<raised>⁻?[{_RAISED}]+)
    |(?P<name>[^\W\d_{_RAISED}][^\W{_RAISED}]*|[√∞])
    |(?P<mark>\*\*|[<>]=|\S)""",
    re.VERBOSE,
)
_MARKS = frozenset("+-*/^()[]{},;:=<>")
#: Other ways to write a mark. An end of the support has no mass, so <= is <.
_SPELLINGS = {
    **dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}", "-"),
    **dict.fromkeys("\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}\N{DOT OPERATOR}", "*"),
    **{"\N{ASTERISK OPERATOR}": "*", "**": "^", "<=": "<", "≤": "<", ">=": ">", "≥": ">"},
    **{"√": "sqrt", "∞": "inf"},
}


class Token(NamedTuple):
    """One piece of the text, in its plain spelling."""

    kind: Literal["number", "name", "mark", "end"]
    text: str
    start: int


class Tokens:
    """A text's tokens, taken one at a time. `what` is the text's name in messages."""

    def __init__(self, text: str, what: str = "family") -> None:
        self._text, self._what = text, what
        if len(text) > MOST_CHARACTERS:
            raise InputError(
                f"The {what} {text[:30]!r}... has {len(text):,} characters, past the limit of "
                f"{MOST_CHARACTERS:,}."
            )
        found = list(self._scan())
        if len(found) > MOST_TOKENS:
            limit = f"it is past the limit of {MOST_TOKENS} names, numbers and signs. Shorten it."
            raise self.mistake(found[MOST_TOKENS], limit)
        self._left = [Token("end", "", len(text)), *reversed(found)]

    def _scan(self) -> Iterator[Token]:
        for found in _TOKEN.finditer(self._text):
            plain = _SPELLINGS.get(found[0]) or unicodedata.normalize("NFKC", found[0])
            plain, start = plain.replace("\N{MINUS SIGN}", "-"), found.start()
            token = Token("mark", plain, start)
            if len(plain) > LONGEST_TOKEN:
                raise self.mistake(token, f"this is past the limit of {LONGEST_TOKEN} characters.")
            if found["raised"]:
                yield from (Token("mark", "^", start), Token("number", plain, start))
            elif found["number"]:
                yield Token("number", plain, start)
            elif found["name"] and plain.isidentifier():
                yield Token("name", plain, start)
            elif plain in _MARKS:
                yield token
            else:
                raise self.mistake(
                    token,
                    f"{found[0]!r} has no meaning here. A formula holds numbers, names, brackets "
                    "and + - * / ^, as in (1 + x^c)^-k.",
                )

    @property
    def next(self) -> Token:
        """The token that `take` would give."""
        return self._left[-1]

    def take(self) -> Token:
        """Move past one token. The end stays."""
        return self._left.pop() if len(self._left) > 1 else self.next

    def accept(self, *texts: str) -> Token | None:
        """Take the next token if it is one of these."""
        return self.take() if self.next.text in texts else None

    def accept_run(self, *texts: str) -> bool:
        """Take the next few tokens if they are these, in this order."""
        if found := tuple(token.text for token in self._left[: -len(texts) - 1 : -1]) == texts:
            del self._left[-len(texts) :]
        return found

    def expect(self, text: str, cure: str) -> Token:
        """Take the next token, which must be this one."""
        if self.next.text != text:
            raise self.mistake(self.next, f"expected {text!r}. {cure}")
        return self.take()

    def mistake(self, token: Token, reason: str) -> InputError:
        """An error that says where the token is."""
        whole, rest = _clipped(self._text, 60), _clipped(self._text[token.start :], 16)
        place = "its end" if token.kind == "end" else repr(rest)
        return InputError(
            f"The {self._what} {whole!r}, at character {token.start + 1} ({place}): {reason}"
        )


def _clipped(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."
