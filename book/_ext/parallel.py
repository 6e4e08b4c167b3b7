"""A Sphinx extension that runs the chapters side by side, each still in a kernel of its own.

Nearly all of a build is the running of cells. Jupyter Book has no flag for Sphinx's parallel
reading, and neither it nor MyST-NB has settings for the rest, so this reaches into the versions
that requirements.txt pins.
"""

import os
from tempfile import TemporaryDirectory
from typing import Any

import sphinx.builders
from jupyter_client.manager import AsyncKernelManager
from myst_nb.core.execute.inline import ModifiedNotebookClient
from sphinx.application import Sphinx
from sphinx.util.parallel import parallel_available
from sphinx_proof.domain import ProofDomain

_MOST_KERNELS = 8  # each takes a few hundred megabytes


class _Manager(AsyncKernelManager):
    """Talks to its kernel through files. Two that start together may choose the same TCP port."""

    def __init__(self, **options: Any) -> None:
        self.folder = TemporaryDirectory()
        super().__init__(transport="ipc", ip=os.path.join(self.folder.name, "kernel"), **options)

    async def cleanup_resources(self, restart: bool = False) -> None:  # type: ignore[override]
        await super().cleanup_resources(restart)
        self.folder.cleanup()


def spread_out(app: Sphinx, *_: object) -> None:
    # These do nothing while pages are read, but do not say so, and Sphinx would fear the worst.
    for name in ("sphinx-mathjax-offline", "sphinx_multitoc_numbering"):
        app.extensions[name].parallel_read_safe = True
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # One more than the cores, as a kernel spends part of its time waiting.
    app.parallel = min((cores or 1) + 1, _MOST_KERNELS)


def gather(app: Sphinx, *_: object) -> None:
    app.parallel = 1  # writing takes seconds


def setup(app: Sphinx) -> dict[str, bool]:
    if parallel_available:
        # Sphinx would deal the pages out ten at a time, and one batch would finish long after.
        vars(sphinx.builders)["make_chunks"] = lambda pages, _: [[page] for page in pages]
        ProofDomain.merge_domaindata = lambda *_: None  # it has no data, but Sphinx asks for this
        ModifiedNotebookClient.kernel_manager_class = _Manager
        ModifiedNotebookClient.shutdown_kernel = "immediate"
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # the other cores have chapters of their own
        app.connect("env-before-read-docs", spread_out)
        app.connect("env-updated", gather)
    return {"parallel_read_safe": True}
