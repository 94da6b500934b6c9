"""A sentence's word lines cut into cells, to change some and leave every other byte."""

import re

from annotator.formats.conllu._row import Row

_WORD_LINE = re.compile(r"^(\ufeff* *[0-9]+ *(?:\t[^\t\n]*){9,})", re.MULTILINE)


class WordRows:
    def __init__(self, text: str) -> None:
        self._pieces = _WORD_LINE.split(text)
        self.rows: list[Row] = [line.split("\t") for line in self._pieces[1::2]]

    def text(self) -> str:
        self._pieces[1::2] = map("\t".join, self.rows)
        return "".join(self._pieces)
