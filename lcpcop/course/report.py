"""Executed notebooks as linked HTML pages that need no network."""

import re
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments.formatters import HtmlFormatter

from .._core.files import write_text
from .notebooks import Notebook
from .scorecard import scorecard


@dataclass(frozen=True)
class Chapter:
    """An executed notebook, and what a reader must know about this run of it."""

    notebook: Notebook
    notice: str = ""
    failed: bool = False

    @property
    def page(self) -> str:
        return f"{self.notebook.path.stem}.html"


class _Renderer(IPythonRenderer):
    """Formulas become MathML, which browsers draw themselves."""

    def inline_math(self, body: str) -> str:
        return convert(body)

    def block_math(self, body: str) -> str:
        return convert(body, display="block")


def _markdown(source: str, *_: Any) -> str:
    html = MarkdownWithMath(renderer=_Renderer(escape=False, exclude_anchor_links=True)).render(
        source
    )
    html = re.sub(r'href="(\d\d_\w+)\.ipynb', r'href="\1.html', html)
    return html.replace('href="../docs/replication.md', 'href="replication.html')


def write_report(chapters: list[Chapter], folder: Path) -> Path:
    """Write a page for each chapter, the scorecard and the index; return the index."""
    pages = {
        "index.html": ("Contents", _contents(chapters)),
        **{chapter.page: (chapter.notebook.title, _body(chapter)) for chapter in chapters},
        "replication.html": ("Replication scorecard", _scorecard(chapters)),
    }
    titles = {name: title for name, (title, _) in pages.items()}
    for name, (_, body) in pages.items():
        write_text(folder / name, _page(name, titles, body))
    return folder / "index.html"


def _notice(text: str) -> str:
    return f'<p class="notice">{escape(text)}</p>' if text else ""


def _body(chapter: Chapter) -> str:
    exporter = HTMLExporter(
        template_name="basic",
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        filters={"markdown2html": _markdown},
    )
    exporter.log.disabled = True  # it would warn about each image that lacks alternative text
    return _notice(chapter.notice) + exporter.from_notebook_node(chapter.notebook.content)[0]


def _contents(chapters: list[Chapter]) -> str:
    items = "".join(
        f'<li><a href="{escape(c.page)}">{escape(c.notebook.title)}</a>{_notice(c.notice)}</li>'
        for c in chapters
    )
    return (
        "<h1>lcpcop: dependence that changes over time</h1>"
        "<p>Time-varying copulas, their Value-at-Risk and its backtests. Every number and figure "
        f'on these pages was computed in this run.</p><ul class="contents">{items}'
        '<li><a href="replication.html">Replication scorecard</a></li></ul>'
    )


def _scorecard(chapters: list[Chapter]) -> str:
    notices = "".join(_notice(f"{c.notebook.title}: {c.notice}") for c in chapters if c.notice)
    return notices + _markdown(scorecard([c.notebook for c in chapters], link="{}.html"))


def _page(name: str, titles: dict[str, str], body: str) -> str:
    def link(target: str, pattern: str = "{}") -> str:
        current = ' aria-current="page"' if target == name else ""
        return f'<a href="{escape(target)}"{current}>{pattern.format(escape(titles[target]))}</a>'

    order = list(titles)
    place = order.index(name)
    back = link(order[place - 1], "← {}") if place else "<span></span>"
    onward = link(order[place + 1], "{} →") if place + 1 < len(order) else ""
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(titles[name])} · lcpcop</title>"
        f"<style>{HtmlFormatter().get_style_defs('.highlight')}\n{style}</style></head><body>"
        f"<nav>{''.join(map(link, order))}</nav>"
        f"<main>{body}<footer>{back}{onward}</footer></main></body></html>\n"
    )
