"""Sphinx's settings for the manual, which ``python3 scripts/run.py docs`` builds.

The source folder is the repository's root, so that the README is the front page and the links between
the Markdown pages are the same on the site as in the repository.
"""

import re
import shutil
from pathlib import Path
from typing import Any

import hydrantflow
from hydrantflow.catalogue import STUDIES

project = "HydrantFlow"
release = hydrantflow.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "docs/*.rst"]
exclude_patterns = [".*", "build"]
myst_heading_anchors = 3
smartquotes = False  # it would turn the two hyphens of a flag into a dash

autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
python_maximum_signature_line_length = 100
napoleon_google_docstring = False
napoleon_use_ivar = True
# With this, Napoleon escapes the last character of a name such as with_, which would be read as a link.
strip_signature_backslash = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_copy_source = html_show_copyright = False


def _table_of_contents(readme: str) -> str:
    """Make the site's navigation from the README's table of pages."""
    pages = re.findall(r"^\| \[.+?\]\((\S+)\.md\)", readme, re.MULTILINE)
    pages.insert(pages.index("docs/python") + 1, "docs/reference")
    return "\n".join(["", "```{toctree}", ":hidden:", *pages, "```", ""])


def _api_entries() -> str:
    """Make an autodoc entry for each study's function and result class, and for the error."""
    lines = ["", ".. module:: hydrantflow", "", "Studies", "-------", ""]
    lines += [f".. autofunction:: {study.name}" for study in STUDIES]
    lines += ["", "Results", "-------", ""]
    for name in ("Result", *dict.fromkeys(study.result for study in STUDIES)):
        lines += [f".. autoclass:: {name}()", "   :members:", ""]
    return "\n".join([*lines, "Errors", "------", "", ".. autoexception:: InputError", ""])


def _extend_page(_app: Any, page: str, source: list[str]) -> None:
    if page == root_doc:
        source[0] += _table_of_contents(source[0])
    elif page == "docs/reference":
        source[0] += _api_entries()


def _add_index_page(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    """Connect the functions above to Sphinx's events."""
    from pygments.lexers.special import TextLexer

    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _extend_page)
    app.connect("build-finished", _add_index_page)
