"""A Sphinx extension that offers each executed chapter as a notebook for plain Jupyter.

Jupyter does not know MyST, so the download gets the values of the `{eval}` roles written in,
and ordinary Markdown for theorem boxes, included files and links to other chapters.
"""

import re
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

_PLAIN_MARKDOWN = (
    (
        r"```\{prf:(\w+)\} (.*?)\n:nonumber:\n(.*?)```",
        lambda m: f"**{m[1].title()}: {m[2]}.** {m[3]}",
    ),
    (r"```\{include\} (\S+)\n```", lambda m: _included(m[1])),
    (r"\{download\}`(.*?) <.*?>`", lambda m: f"`{m[1]}`"),
    (r"\[([^\[\]]*)\]\(\w+\.md[^)]*\)", lambda m: m[1]),
)


def _included(name: str) -> str:
    text = (Path(__file__).parent.parent / name).read_text("utf-8")
    return re.sub(r"^%.*\n+", "", text, flags=re.MULTILINE)


def refuse_removed_cells(app: Sphinx, name: str, source: list[str]) -> None:
    """MyST-NB runs a removed cell only when it renders a later one, so it may never run at all."""
    if re.search(r"tags: \[.*remove-cell", source[0]):
        raise ExtensionError(f"{name}: use hide-cell, as a cell with remove-cell may not run")


def offer_notebook(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: nodes.document | None
) -> None:
    executed = Path(app.outdir).parent / "jupyter_execute" / f"{page}.ipynb"
    if tree is None or not executed.exists():
        return
    values = (node.astext() for node in tree.findall(nodes.inline) if "output" in node["classes"])
    notebook = nbformat.read(executed, as_version=4)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # random otherwise, and two builds should be alike
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"\{eval\}`\w+`", lambda _: next(values, ""), cell.source)
            for pattern, plain in _PLAIN_MARKDOWN:
                cell.source = re.sub(pattern, plain, cell.source, flags=re.DOTALL)
    target = Path(app.outdir) / "_sources" / f"{page}.ipynb"
    target.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, target)
    context["ipynb_source"] = f"{page}.ipynb"  # the theme makes a button of this


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", refuse_removed_cells)
    app.connect("html-page-context", offer_notebook, priority=400)
    return {"parallel_read_safe": True}
