"""The text of a document in any of its formats, as a reader sees it."""

import html
import re
import zipfile

import pypdf


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


def text_of(path):
    """Return the text of a PDF, HTML or Word file, with single spaces. Word's includes its hidden parts."""
    if path.suffix == ".pdf":
        return " ".join(pdf_pages(path))
    if path.suffix == ".html":
        markup = re.sub(r"(?s)<style>.*?</style>", "", path.read_text(encoding="utf-8"))
    else:
        with zipfile.ZipFile(path) as archive:
            markup = " ".join(
                archive.read(name).decode() for name in archive.namelist() if name.endswith(".xml")
            )
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())
