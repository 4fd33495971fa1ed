"""A document as one HTML file, which has no script and fetches nothing."""

from base64 import b64encode
from pathlib import Path

from .document import (
    Bar,
    Block,
    Document,
    Fields,
    Heading,
    Line,
    NewPage,
    Paragraph,
    Picture,
    Signatures,
    Table,
    spans,
)
from .markup import html_text

_STYLES = {
    "italic": "<i>{}</i>",
    "bold": "<b>{}</b>",
    "large": '<span class="large">{}</span>',
    "code": "<code>{}</code>",
    "hidden": '<span class="hidden">{}</span>',
}
_MEDIA = {"png": "image/png", "jpg": "image/jpeg", "svg": "image/svg+xml"}


def as_html(document: Document) -> bytes:
    marks = f'<div class="marks">{html_text(" · ".join(document.marks))}</div>' if document.marks else ""
    end = f"— {document.end} —\n" if document.end else ""
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy"',
        "  content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">",
        f"<title>{html_text(f'{document.title} {document.reference}')}</title>",
        f"<style>\n{Path(__file__).with_name('document.css').read_text('utf-8')}</style>\n</head>\n<body>",
        # A browser prints a table's head on every page.
        f'<table class="sheet" role="presentation"><thead><tr><td>{marks}</td></tr></thead><tbody><tr><td>',
        _letterhead(document),
        f"<h1>{html_text(document.title)}</h1>",
        f'<p class="subtitle">{html_text(document.subtitle)}</p>',
        f'<p class="reference">{html_text(document.reference)}</p>',
        *map(_block, document.blocks),
        f'<footer class="small">{html_text(end + document.footer)}</footer>',
        "</td></tr></tbody></table>\n</body>\n</html>\n",
    ]
    return "\n".join(lines).encode()


def _letterhead(document: Document) -> str:
    if not document.issuer:
        return ""
    logo = _image(document.logo.content, document.logo.format, "Logo") if document.logo else ""
    address = f'<div class="small">{html_text(document.address)}</div>'
    return f"<header><div><b>{html_text(document.issuer)}</b>{address}</div>{logo}</header>"


def _image(content: bytes, format: str, about: str) -> str:
    return f'<img alt="{about}" src="data:{_MEDIA[format]};base64,{b64encode(content).decode()}">'


def _line(line: Line) -> str:
    return "".join(
        html_text(span) if isinstance(span, str) else _STYLES[span.style].format(html_text(span.text))
        for span in spans(line)
    )


def _block(block: Block) -> str:
    match block:
        case Heading():
            return f"<h2>{html_text(block.text)}</h2>"
        case Paragraph():
            return f'<p class="{block.style}">{_line(block.text)}</p>'
        case Fields():
            rows = (f"<dt>{html_text(label)}</dt><dd>{_line(line)}</dd>" for label, line in block.rows)
            return "\n".join(["<dl>", *rows, "</dl>"])
        case Table():
            return _table(block)
        case Picture():
            picture = _image(block.svg.encode(), "svg", "Plot")
            return f"<figure>{picture}<figcaption>{_line(block.caption)}</figcaption></figure>"
        case Signatures():
            people = "".join(
                f'<div><span class="small">{html_text(part)}</span><br>{html_text(name)}</div>'
                for part, name in block.people
            )
            return f'<div class="signatures">{people}</div>'
        case NewPage():
            return "<hr>"


def _table(table: Table) -> str:
    classes = f"data{' total' * table.total}{' wide' * ('w' in table.align)}"
    rows = [
        "".join(
            f'<{tag} class="{side}">{_cell(cell)}</{tag}>'
            for side, cell in zip(table.align, row, strict=True)
        )
        for tag, row in [("th", table.headings), *(("td", row) for row in table.rows)]
    ]
    lines = [
        "<figure>",
        f"<figcaption>{_line(table.caption)}</figcaption>" if table.caption else "",
        f'<table class="{classes}"><thead><tr>{rows[0]}</tr></thead><tbody>',
        *(f"<tr>{row}</tr>" for row in rows[1:]),
        "</tbody></table>",
        f'<p class="small">{_line(table.note)}</p>' if table.note else "",
        "</figure>",
    ]
    return "\n".join(filter(None, lines))


def _cell(cell: Line | Bar) -> str:
    if not isinstance(cell, Bar):
        return _line(cell)
    sign = ' class="negative"' if cell.fraction < 0 else ""
    return f'<div class="bar"><div{sign} style="width: {abs(cell.fraction):.1%}"></div></div>'
