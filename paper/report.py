"""The report: one HTML page that needs no other file."""
import base64
from collections.abc import Iterable, Sequence
from html import escape

from .results import Results
from .section import Claim, Section, Table, number

TITLE = "isodyn beside the paper"
PAPER = ("Voet, Sande and Buffa, “Mass lumping and outlier removal strategies for complex geometries in isogeometric "
         "analysis”")
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: white; max-width: 64rem; margin: 2rem auto;
       padding: 0 1rem }
h2 { margin-top: 3rem; border-bottom: 1px solid #ccc }
img { display: block; max-width: 100%; margin: 1rem auto }
table { border-collapse: collapse; margin: 1rem 0; width: 100%; font-size: 0.9rem; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: 600 }
th, td { padding: 0.25rem 0.6rem; border-bottom: 1px solid #e4e4e4; text-align: right; vertical-align: top }
.claims td, .claims th { text-align: left }
.holds { color: #006b3c } .fails { color: #b00020; font-weight: 700 }
.differs { border-left: 4px solid #e69f00; padding-left: 0.8rem }
"""


def row(tag: str, cells: Iterable[object]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(number(cell))}</{tag}>" for cell in cells) + "</tr>"


def render_table(table: Table) -> str:
    body = "".join(row("td", cells) for cells in table.rows)
    return f"<table><caption>{escape(table.caption)}</caption>{row('th', table.heading)}{body}</table>"


def verdict(holds: bool) -> str:
    word = "holds" if holds else "fails"
    return f'<span class="{word}">{word}</span>'


def render_claims(claims: Sequence[Claim]) -> str:
    body = "".join(f"<tr><td>{verdict(claim.holds)}</td><td>{escape(claim.statement)}</td>"
                   f"<td>{escape(claim.found)}</td></tr>" for claim in claims)
    return f'<table class="claims">{row("th", ["", "Claim", "Found"])}{body}</table>'


def render_section(index: int, section: Section) -> str:
    title = escape(section.title)
    images = [f'<img alt="Plots: {title}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
              for png in section.figures]
    differences = [f'<p class="differs"><b>Differs.</b> {escape(text)}</p>' for text in section.differences]
    return "\n".join([f'<h2 id="s{index}">{title}</h2><p>{escape(section.text)}</p>', *images,
                      *map(render_table, section.tables), render_claims(section.claims), *differences])


def render(sections: Sequence[Section], results: Results) -> str:
    claims = [claim for section in sections for claim in section.claims]
    sample = next(result for result in results.values() if "runs" not in result)
    contents = "".join(f'<li><a href="#s{i}">{escape(section.title)}</a>: '
                       f"{verdict(all(claim.holds for claim in section.claims))}"
                       f"{', with differences' if section.differences else ''}</li>"
                       for i, section in enumerate(sections))
    body = "\n".join(render_section(i, section) for i, section in enumerate(sections))
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{TITLE}</title><style>{STYLE}</style>
<h1>{TITLE}</h1>
<p>The experiments in section 5 of {PAPER}, run as the {len(results)} jobs in examples/paper by isodyn
{escape(sample["version"])} with {escape(sample["kernels"])} kernels.
<b>{sum(claim.holds for claim in claims)} of {len(claims)} claims hold.</b> What differs from the paper is marked in
each section.</p>
<p>M is the consistent mass, P1 to P3 are block lumped, and H1 to H3 hierarchical. The paper gives no control points,
so the shapes are isodyn's own: sizes that do not depend on them should agree exactly,
and the rest in order, rate and ratio. The paper's
times come from Matlab on another machine.</p>
<ol>{contents}</ol>
{body}
</html>
"""
