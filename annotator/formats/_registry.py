"""The formats by name, and telling which one a file is in."""

from annotator._errors import AnnotatorError
from annotator._i18n import tr, translatable
from annotator.formats._conllu import Conllu
from annotator.formats._format import Format
from annotator.formats._source import Source
from annotator.formats._word_tag import WordTag

_SLASH = WordTag("slash", translatable("word/TAG"), "/", (".txt", ".pos", ".tagged"))
_UNDERSCORE = WordTag("underscore", translatable("word_TAG"), "_", ())

FORMATS: dict[str, Format] = {format.name: format for format in (Conllu(), _SLASH, _UNDERSCORE)}


def format_named(name: str) -> Format:
    if name not in FORMATS:
        raise AnnotatorError(tr("There is no format called “{name}”.", name=name))
    return FORMATS[name]


def detect_format(source: Source) -> Format:
    if FORMATS["conllu"].recognises(source):
        return FORMATS["conllu"]
    return max(_SLASH, _UNDERSCORE, key=lambda format: format.share(source))
