"""The replication scorecard, from the results stored in executed notebooks."""

from collections import Counter
from collections.abc import Iterable

from .notebooks import Notebook

_INTRODUCTION = """\
# Replication scorecard

Each row is one published result, recomputed by the notebook it links to. This page is generated
from the notebooks' stored results by `make refresh`.

A number agrees when it lies within the tolerance that its notebook states beside the comparison:
for simulations, a multiple of the Monte Carlo error of both sides. A result *reproduces* when all
its numbers agree, *differs* when none does, and otherwise reproduces *partly*.
"""


def scorecard(notebooks: Iterable[Notebook], *, link: str = "../notebooks/{}.ipynb") -> str:
    """Markdown with one table per paper. `link` turns a notebook's name into its address."""
    papers: dict[str, list[tuple[str, dict[str, str]]]] = {}
    for notebook in notebooks:
        for claim in notebook.results()["claims"]:
            papers.setdefault(claim["paper"], []).append((notebook.path.stem, claim))
    lines = [_INTRODUCTION]
    for paper, rows in papers.items():
        counts = Counter(claim["verdict"].split()[0] for _, claim in rows)
        lines += [
            f"## {paper}\n",
            f"Reproduces: {counts['reproduces']}. Partly: {counts['partly']}. "
            f"Differs: {counts['differs']}.\n",
            "| Result | Published | Reproduced | Verdict | Reasons and notes | Notebook |",
            "|---|---|---|---|---|---|",
        ]
        for name, claim in rows:
            cells = [claim[key] for key in ("result", "published", "reproduced", "verdict", "note")]
            cells = [cell.replace("|", r"\|").replace("*", r"\*") for cell in cells]
            lines.append(f"| {' | '.join(cells)} | [{name[:2]}]({link.format(name)}) |")
        lines.append("")
    return "\n".join(lines)
