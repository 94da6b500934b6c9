"""Formats that are known but not read. Each is refused by name, with a way to bring its text in."""

import re
from collections import Counter

from annotator._errors import InputError
from annotator._i18n import tr, translatable
from annotator.formats.io._source import Source

_AS_TEXT = translatable("Save its text as plain text or .docx, and import that.")
_AS_SHEET = translatable("Save it as .xlsx or CSV, and import that.")
_AS_EITHER = translatable("Save it as .docx or .xlsx, and import that.")
_UNPACK = translatable("Unpack it, and import the folder.")
_AS_TABLE = translatable(
    "Export or convert it to CoNLL-U, or to a table with a token a row, and import that."
)
_FROM_INCEPTION = translatable("In INCEpTION, export it as CoNLL-U or WebAnno TSV 3 instead.")
_AS_LINES = translatable(
    "Write it as JSON Lines: a sentence a line, with a list of “words” and a list of “tags”."
)
_WITHOUT_MARKUP = translatable(
    "For its text, remove the markup and import the rest. For its tags, convert it to CoNLL-U or "
    "to TEI with <w> elements."
)

_PACKAGES = {
    "ods": ("OpenDocument (.ods)", _AS_SHEET),
    "odp": ("OpenDocument (.odp)", _AS_TEXT),
    "pptx": ("PowerPoint", _AS_TEXT),
    "epub": ("EPUB", _AS_TEXT),
}
_BY_BYTES = (
    (rb"\s*%PDF-", "PDF", _AS_TEXT),
    (rb"\s*\{\\rtf", "RTF", _AS_TEXT),
    (rb"\xd0\xcf\x11\xe0", "Word/Excel 97–2003", _AS_EITHER),
    (rb"Rar!\x1a", "RAR", _UNPACK),
    (rb"7z\xbc\xaf", "7-Zip", _UNPACK),
    (rb"BZh\d1AY", "bzip2", _UNPACK),
    (rb"\xfd7zXZ", "xz", _UNPACK),
    (rb"(?s).{257}ustar[\0 ]", "tar", _UNPACK),
    (rb"PAR1\x15", "Parquet", _AS_TABLE),
)
_BY_TEXT = (
    (r"(?i)\A\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html)", "HTML", _AS_TEXT),
    (r"<ANNOTATION_DOCUMENT\b", "ELAN", _AS_TABLE),
    (r"<basic-transcription\b", "EXMARaLDA", _AS_TABLE),
    (r'\AFile type = "ooTextFile', "Praat TextGrid", _AS_TABLE),
    (r"(?m)^@(?:Begin\s*$|Participants:)", "CHAT (CHILDES)", _AS_TABLE),
    (r"(?m)^\\(?:_sh v|tx .*\n\\mb )", "Toolbox", _AS_TABLE),
    (r"<FoLiA\b", "FoLiA", _AS_TABLE),
    (r"<xmi:XMI\b", "UIMA CAS XMI", _FROM_INCEPTION),
    (r'\A\s*\{\s*"(?:%TYPES|%FEATURE_STRUCTURES|_context)"', "UIMA CAS JSON", _FROM_INCEPTION),
    (r"\A#FORMAT=WebAnno TSV [12]\b", "WebAnno TSV 2", _FROM_INCEPTION),
    (r"<terminals>", "TIGER-XML", _AS_TABLE),
    (r"(?m)^#BOS \d", "NeGra", _AS_TABLE),
    (r"(?m)^\S+\t(?:[^,\t\n]*,){5}[^\t\n]*\nEOS\r?$", "MeCab", _AS_TABLE),
    (r"(?m)^\* -?\d+[DPAI]\b.*\n\+ -?\d+[DPAI]\b", "KNP", _AS_TABLE),
    (r"(?m)^#\d+:\S*\[\d+\] \w+\(", "Sinica Treebank", _AS_TABLE),
    (r"(?m)^\d+(?:\.\d+)*\t\(\(\t", "Shakti SSF", _AS_TABLE),
    (r"(?m)^(?:\S++\t)++\S+/[A-Z]+ \+ \S+/[A-Z]", "Sejong", _AS_TABLE),
    (r"\w\{[\w-]+\??=[A-Z]+[,=][^\s{}]*\}", "MyStem", _AS_TABLE),
    (r"\A\s*\\id [A-Z\d]{3}\b", "USFM", _AS_TEXT),
    (r"(?m)(?:^\S++[ \t]++[^\s+]++(?:\+[A-Z][\w^]*+){2,}\r?\n){3}", "XFST/HFST", _AS_TABLE),
    (r"(?m)^\S*+[ \t]++\S++ //_[A-Z]_ [^/\n]*//", "Filosoft", _AS_TABLE),
    (r"(?m)^(?:[^\t\n]*\t){4}[\u4e00-\u9fff]{2,4}(?:-[^\t\n]*)?\t.*\nEOS\r?$", "MeCab", _AS_TABLE),
    (r"<GateDocument\b", "GATE", _AS_TABLE),
    (r"<(?:\w+:)?D-Spin\b", "TCF (WebLicht)", _AS_TABLE),
    (r"<(?:NAF|KAF)\b", "NAF", _AS_TABLE),
    (r"<tmx\b", "TMX", _AS_TEXT),
    (r"\A\s*\^[^/$\n]+/[^$\n]*<\w+>[^$\n]*\$", "Apertium", _AS_TABLE),
    (r"\A\s*(?:WEBVTT|\d+\r?\n\d+:\d\d:\d\d[,.]\d+ -->)", "SRT/WebVTT", _AS_TEXT),
    (r"\A\s*\d+:\d\d:\d\d\.\d+,\d+:\d\d:\d\d\.\d+\r?\n", "SubViewer (.sbv)", _AS_TEXT),
    (r"\A\s*\[Script Info\]", "SubStation Alpha", _AS_TEXT),
    (r"\A\s*\{\d+\}\{\d+\}", "MicroDVD", _AS_TEXT),
    (r"(?m)(?:^\d{7} \d{3} .*\n){3}", "CLAWS vertical", _AS_TABLE),
    (r"\[Text=\S+ CharacterOffsetBegin=", "CoreNLP text", _AS_TABLE),
    (r"(?m)^\\documentclass\b", "LaTeX", _AS_TEXT),
    (
        r"""\A\s*(?:\[\s*)*(?:\{\s*"[^"\n]*"\s*:|\[\s*\[\s*"|\[\s*"[^"\n]*",\s*")""",
        "JSON",
        _AS_LINES,
    ),
    (r"""\A\s*\[*\s*\(u?'[^'\n]+', u?'""", "Python", _AS_TABLE),
)
# A word and a tag with something between them that no format here has: rio\N, rio(N), rio#N.
_JOINED = re.compile(r"(?:[^/_|]+?|.)([\\#(\[<{])[A-Z][\w$+-]*[)\]>}]?")


def _refusal(source: Source, name: str, advice: str) -> InputError:
    return source.error(
        None,
        tr("Its format, {format}, is not one that annotator can read.", format=name),
        tr(advice),
    )


def refuse_binary(source: Source) -> None:
    for pattern, name, advice in _BY_BYTES:
        if re.match(pattern, source.start):
            raise _refusal(source, name, advice)


def package_refusal(source: Source, kind: str) -> InputError:
    if kind in _PACKAGES:
        return _refusal(source, *_PACKAGES[kind])
    cause = tr(
        "This is a compressed file inside another, or a document from an unknown word processor."
    )
    return source.error(None, cause, tr(_UNPACK))


def refuse_known(source: Source) -> None:
    start = source.head[:5_000]
    for pattern, name, advice in _BY_TEXT:
        if re.search(pattern, start):
            raise _refusal(source, name, advice)
    pieces = start.split()[:300]
    joined = [found for piece in pieces if len(piece) < 100 and (found := _JOINED.fullmatch(piece))]
    for mark, count in Counter(found[1] for found in joined).most_common(1):
        if count > max(3, 0.7 * len(pieces)):
            cause = tr(
                "Its tags are joined to the words with “{mark}”, as in “{example}”. That layout "
                "is not read.",
                mark=mark,
                example=next(found[0] for found in joined if found[1] == mark),
            )
            raise source.error(None, cause, tr("In a text editor, make each token word/TAG."))


def markup_refusal(source: Source) -> InputError:
    cause = tr("This is XML or SGML, but not in a corpus format that annotator can read.")
    return source.error(None, cause, tr(_WITHOUT_MARKUP))
