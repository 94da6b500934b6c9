"""Rules as a text file, for sharing between projects and for scripts."""

from pathlib import Path

from annotator._errors import InputError
from annotator._files import refuse_project
from annotator._i18n import tr

_LARGEST_FILE = 2_000_000


def read_rule_file(path: Path) -> str:
    refuse_project(path)
    try:
        with path.open("rb") as stream:
            data = stream.read(_LARGEST_FILE + 1)
    except OSError as error:
        cause = f"{error.strerror}."
        raise InputError(str(path), None, cause, tr("Check the name of the file.")) from error
    if len(data) > _LARGEST_FILE:
        raise InputError(str(path), None, tr("This is too large to be a file of rules."))
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(
            str(path),
            data.count(b"\n", 0, error.start) + 1,
            tr("The rules are not in UTF-8."),
            tr("Save the file again in that encoding."),
        ) from error
