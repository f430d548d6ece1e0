"""The text of documents, as programs other than those that wrote them read it."""

import os
import shutil
import subprocess
import zipfile

import pytest


def needs(program):
    """Skip a test whose program is missing, or fail it in CI."""
    if not shutil.which(program):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")


def pdf_pages(path, *options):
    """The text of each page by Poppler, in the order in which it was written, with single spaces."""
    needs("pdftotext")
    text = subprocess.run(
        ["pdftotext", *(options or ["-raw"]), path, "-"], capture_output=True, check=True
    ).stdout
    return [" ".join(page.split()) for page in text.decode().split("\f")[:-1]]


def convert(path, target, folder):
    """Convert a file with LibreOffice, and return the new file."""
    needs("soffice")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", target, "--outdir", folder, path]
    subprocess.run(command, capture_output=True, check=True, timeout=300)
    return folder / f"{path.stem}.{target.partition(':')[0]}"


def all_content(path):
    """Everything that a file holds: its bytes, each member of a zip, and each string and stream of a PDF."""
    parts = [path.read_bytes()]
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            parts = [
                name.encode() + b" " + archive.read(name) for name in archive.namelist() if ".png" not in name
            ]
    elif path.suffix == ".pdf":
        import pypdf

        reader = pypdf.PdfReader(path)
        parts = [*(page.extract_text() for page in reader.pages), str(reader.metadata), str(reader.outline)]
        parts = [part.encode() for part in parts]
    return b"\n".join(parts).decode("utf-8", "replace")
