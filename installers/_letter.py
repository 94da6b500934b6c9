"""The letter that the trial revises, and what its export must be. A model wrote and tagged it."""

from installers._tools import Failure

PARAGRAPHS = [
    "Recebi hũa carta q\u0303 me alegrou.",
    "Ha tẽpo que aſſim espero.",
    "Ela não é grande.",
]
_RIGHT = [
    "Recebi/VB-D hũa/D-UM-F carta/N q\u0303/WPRO me/CL alegrou/VB-D ./.",
    "Ha/HV-P tẽpo/N que/C aſſim/ADV espero/VB-P ./.",
    "Ela/PRO não/NEG é/SR-P grande/ADJ-G ./.",  # left as the tagger suggests it
]
_TOKENS = [[token.split("/") for token in sentence.split()] for sentence in _RIGHT]
TYPED = [[tag for _, tag in sentence[:-1]] for sentence in _TOKENS[:-1]]


def right_rows() -> list[str]:
    """In each revised sentence, the last word cites the one before it."""
    rows = []
    for sentence, typed in zip(_TOKENS, [*TYPED, []], strict=True):
        for number, (word, tag) in enumerate(sentence, 1):
            evidence = f" Evidence=word:{number - 1}" if number == len(typed) else ""
            rows.append(f"{number} {word} {tag}{evidence}")
    return rows


def check_export(conllu: str) -> None:
    """It is read here with none of annotator's own code."""
    rows = []
    for line in conllu.splitlines():
        if line and not line.startswith("#"):
            number, word, _, _, tag, *_, misc = line.split("\t")
            evidence = [each for each in misc.split("|") if each.startswith("Evidence=")]
            rows.append(" ".join([number, word, tag, *evidence]))
    if rows != right_rows():
        raise Failure(f"The export is wrong.\nIt has:  {rows}\nBut not: {right_rows()}")
