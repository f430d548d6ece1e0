"""gettext translations that are read straight from a .po file.

The standard library reads only compiled .mo files. The plugin may use nothing else, and its zip holds no
binary files, so the text file is read here. ``scripts/update_translations.py`` writes it with Babel.
"""

from __future__ import annotations

import gettext
import json
import re
from typing import Any

_KEYWORD = re.compile(r'^(msgid_plural|msgid|msgstr)(?:\[\d\])? +((?:".*"\s*)+)', re.MULTILINE)


class PoTranslations(gettext.NullTranslations):
    """The messages of one UTF-8 .po file. A message without a translation stays in English."""

    def _parse(self, fp: Any) -> None:
        self._forms: dict[str, list[str]] = {}
        for keyword, lines in _KEYWORD.findall(fp.read().decode("utf-8")):
            text = "".join(json.loads(line) for line in lines.splitlines() if line.strip())
            if keyword == "msgid":
                forms = self._forms[text] = []
            elif keyword == "msgstr":
                forms.append(text)
        (header,) = self._forms.pop("")
        self._form_for = gettext.c2py(header.partition(" plural=")[2].partition(";")[0])

    def gettext(self, message: str) -> str:
        return self._forms.get(message, [""])[0] or message

    def ngettext(self, msgid1: str, msgid2: str, n: int) -> str:
        forms = self._forms.get(msgid1)
        return (forms and forms[self._form_for(n)]) or super().ngettext(msgid1, msgid2, n)
