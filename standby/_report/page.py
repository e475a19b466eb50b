"""The report: one page of HTML that needs no other file and no network."""

from collections.abc import Sequence
from importlib import resources
from typing import cast

from standby._api.analysis import Analysis
from standby._api.fit import Fit
from standby._api.summary import details, premises
from standby._data.given import one_sample
from standby._document import Section, Table, as_html, safe
from standby._report.diagram import diagram
from standby._report.figures import figures
from standby._report.samples import listing, statistics

_PAGE = """\
<!DOCTYPE html>
<html lang="en"><head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
<style>
{style}</style>
</head><body><main>
<h1>{title}</h1>
{body}</main></body></html>
"""
_SIGNERS = [[f"{step} by", "", "", ""] for step in ("Prepared", "Checked", "Approved")]
_SIGNATURES = Table([["", "Name", "Signature", "Date"], *_SIGNERS])


def framed(title: str, body: str) -> str:
    """A whole page around some HTML."""
    style = resources.files(__package__).joinpath("report.css").read_text("utf-8")
    return _PAGE.format(title=safe(title), style=style, body=body)


def page(
    title: str | None,
    record: Sequence[tuple[str, str]],
    answer: Sequence[Section],
    analysis: Analysis | None,
) -> str:
    """The whole report. `record` says when and from what it was made."""
    doubts, *basis = premises(analysis) if analysis else [Section("", [])]
    is_alarming = doubts.items or any(each.alarming for each in answer)
    has_verdict = analysis is not None and "verdict" in analysis.facts
    entries = "".join(f"<dt>{safe(name)}</dt><dd>{safe(text)}</dd>\n" for name, text in record)
    parts = [
        _box("answer" + " alarming" * bool(is_alarming) + " verdict" * has_verdict, answer[:1]),
        as_html([doubts, *answer[1:], *basis], "h2"),
        f"<section>\n<h2>Record</h2>\n<dl>\n{entries}</dl>\n</section>",
        _box("signatures", [Section("Signatures", [_SIGNATURES])]),
        *(_evidence(analysis) if analysis else []),
    ]
    is_unloaded = analysis is not None and not analysis.has_stress
    usual = "Fit of one sample" if is_unloaded else "Stress-strength reliability"
    return framed(title or usual, "\n".join([*parts, ""]))


def _evidence(analysis: Analysis) -> list[str]:
    fit = cast(Fit, analysis.fit)
    samples = {role: one_sample(role, each) for role, each in analysis.given.items()}
    data, *others = details(analysis)
    # A proof test has no fitted model to draw.
    return [
        f"<section>\n<h2>System</h2>\n{diagram(fit)}\n</section>" if fit.params else "",
        as_html([Section(data.title, [*data.items, *statistics(samples)]), *others], "h2"),
        f"<section>\n<h2>Plots</h2>\n{figures(fit, analysis)}\n</section>" if fit.params else "",
        _box("values", [listing(*each) for each in samples.items()]),
    ]


def _box(kind: str, sections: Sequence[Section]) -> str:
    return f'<div class="{kind}">\n{as_html(sections, "h2")}\n</div>'
