"""What the heading of a column says that it holds."""

import re
from functools import lru_cache
from unicodedata import normalize

# Within a role, the earlier name is the surer one.
_NAMES = {
    "word": "word words form token tokens wordform palavra palavras forma palabra termo vocabulo "
    "item text texto mot wort tok orth",
    "tag": "tag tags pos postag upos upostag xpos xpostag etiqueta etiquetas classe "
    "classegramatical categoria categoriagramatical rotulo label partofspeech gold cpostag postags",
    "lemma": "lemma lema lemmas lemas lemme",
    "feats": "feats features morph morphology morfologia msd tracos flexao",
    "sentence": "sentenceid sentid sid idsentenca idfrase sentenceno sentencenumber nsentenca "
    "nfrase sentenceidx sentence sent sentenca frase oracao",
    "number": "tokenid wordid id index indice position posicao",
    "document": "docid documentid doc document documento textid file filename arquivo ficheiro",
    "page": "page pagina pag folio line linha",
}
_NOT_A_LETTER = re.compile("[^a-z]+")
_RANKED = {
    name: (role, rank) for role, names in _NAMES.items() for rank, name in enumerate(names.split())
}


@lru_cache(maxsize=20_000)
def plain(heading: str) -> str:
    return _NOT_A_LETTER.sub("", normalize("NFKD", heading.lower()))


def named_columns(headings: list[str]) -> dict[str, list[int]]:
    """For each role that is named, its columns, the surest first."""
    if _RANKED.keys().isdisjoint(map(plain, headings)):  # most rows, quickly
        return {}
    named = [
        (*_RANKED[name], index)
        for index, name in enumerate(map(plain, headings))
        if name in _RANKED
    ]
    found: dict[str, list[int]] = {}
    for role, _, index in sorted(named):
        found.setdefault(role, []).append(index)
    return found
