"""A tag dictionary file: a word a line, followed by the tags that it may have."""

from pathlib import Path

from annotator._errors import InputError
from annotator._files import refuse_project
from annotator._i18n import tr


def read_dictionary(path: Path) -> list[tuple[str, str]]:
    """Its pairs of word and tag. A tab ends the word where there is one, or else a space."""
    refuse_project(path)
    try:
        content = path.read_bytes()
    except OSError as error:
        remedy = tr("Check the name of the dictionary file.")
        raise InputError(str(path), None, f"{error.strerror}.", remedy) from error
    pairs = []
    for number, raw in enumerate(content.splitlines(), 1):
        try:
            line = raw.decode("utf-8-sig").strip()
        except UnicodeDecodeError as error:
            cause, remedy = tr("The dictionary is not in UTF-8."), tr("Save it as UTF-8.")
            raise InputError(str(path), number, cause, remedy) from error
        word, _, tags = line.partition("\t" if "\t" in line else " ")
        if line and not tags:
            raise InputError(
                str(path),
                number,
                tr("The word '{word}' has no tag.", word=word[:40]),
                tr("Write a word a line, followed by the tags that it may have."),
            )
        pairs += [(word.strip(), tag) for tag in tags.split()]
    return pairs
