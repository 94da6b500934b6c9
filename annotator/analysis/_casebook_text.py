"""A casebook as a page to read or print, or as Markdown to edit into guidelines."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from annotator._i18n import language, number, tr, tr_count
from annotator.analysis._casebook import Cue, HardWord, KeptCue, TagUsage
from annotator.analysis._charts import markup_safe
from annotator.analysis._evidence import DecidedToken

_REACH = 14  # words on each side, or as far as the evidence
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #24292f; background: #fff;
       max-width: 50rem; margin: 2rem auto; padding: 0 1rem }
h2 { border-bottom: 1px solid #d0d7de; margin: 2.5rem 0 0 }
h3 { margin: 1.2rem 0 .2rem; font-size: 1.05rem }
p { margin: .2rem 0 } li { margin: .4rem 0 } nav a { margin-right: .8rem }
small { color: #57606a } em { color: #0b6b5c; text-decoration: underline }
@media print { nav { display: none } h2, h3 { break-after: avoid } }
"""


class _Markup(NamedTuple):
    """A template for each part of the text."""

    safe: Callable[[str], str]
    word: str
    tag: str
    paragraph: str
    cases: str
    case: str
    aside: str
    bold: str
    cited: str


def _markdown_safe(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>#|~&]|^[+-]|(?<=\d)[.)](?!\S))", r"\\\1", " ".join(text.split()))


_HTML = _Markup(
    markup_safe,
    '<h2 id="w{at}">{0}</h2>',
    "<h3>{}</h3>",
    "<p>{}</p>",
    "<ul>{}</ul>",
    '<li dir="auto">{}</li>',
    "<br><small>{}</small>",
    "<b>{}</b>",
    "<em>{}</em>",
)
_MARKDOWN = _Markup(
    _markdown_safe, "## {0}\n", "### {}\n", "{}\n", "{}\n", "- {}", "  \n  {}", "**{}**", "*{}*"
)


def casebook_html(name: str, entries: Sequence[HardWord]) -> str:
    title = markup_safe(tr("Casebook of {name}", name=name))
    links = (f'<a href="#w{at}">{markup_safe(each.word)}</a>' for at, each in enumerate(entries))
    parts = [
        f'<!DOCTYPE html>\n<html lang="{language().replace("_", "-")}">',
        f'<head><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style></head>',
        f"<body><h1>{title}</h1><nav>{' '.join(links)}</nav>",
    ]
    return "\n".join([*parts, *_body(entries, _HTML), "</body></html>\n"])


def casebook_markdown(name: str, entries: Sequence[HardWord]) -> str:
    title = _markdown_safe(tr("Casebook of {name}", name=name))
    return "\n".join([f"# {title}\n", *_body(entries, _MARKDOWN)])


def _body(entries: Sequence[HardWord], markup: _Markup) -> Iterator[str]:
    key = tr("The hardest words come first. In each example the word is bold, its evidence italic.")
    yield markup.paragraph.format(markup.safe(key))
    for at, entry in enumerate(entries):
        yield markup.word.format(markup.safe(entry.word), at=at)
        for reading in entry.readings:
            yield markup.tag.format(markup.safe(": ".join(filter(None, reading[:2]))))
            yield from (markup.paragraph.format(markup.safe(each)) for each in _facts(reading))
            yield _cases([*reading.examples, *reading.notes], markup)
        if entry.contexts:
            yield markup.tag.format(markup.safe(tr("Contexts that decide")))
            yield _contexts(entry.contexts, markup)
        if entry.open_cases:
            yield markup.tag.format(markup.safe(tr("Still open")))
            yield _cases(entry.open_cases, markup)


def _contexts(contexts: Sequence[KeptCue], markup: _Markup) -> str:
    items = []
    for each in contexts:
        heading = markup.bold.format(markup.safe(f"{each.tag} {each.cue}"))
        examples = "".join(markup.aside.format(markup.safe(text)) for text in each.examples)
        items.append(markup.case.format(f"{heading}: {markup.safe(each.meaning)}{examples}"))
    return markup.cases.format("\n".join(items))


def _facts(reading: TagUsage) -> Iterator[str]:
    counted = tr_count(reading.tokens, "{count} verified token.", "{count} verified tokens.")
    wrong = ", ".join(f"{tag} ({number(n)})" for tag, n in reading.corrected_from.most_common())
    yield f"{counted} {tr('Corrected from: {tags}.', tags=wrong)}" if wrong else counted
    if reading.cues:
        cues = "; ".join(f"{_described(cue)} ({number(times)})" for cue, times in reading.cues)
        yield tr("Cues: {cues}.", cues=cues)


def _described(cue: Cue) -> str:
    name = cue.name if cue.is_tag else f"“{cue.name}”"
    return tr("{cue} before it", cue=name) if cue.before else tr("{cue} after it", cue=name)


def _cases(cases: Sequence[DecidedToken], markup: _Markup) -> str:
    items = []
    for case in cases:
        where = ", ".join(filter(None, (f"{case.document}:{case.sentence + 1}", case.annotator)))
        asides = [where]
        if case.note:
            asides.append(case.signed_note)
        text = "".join(markup.aside.format(markup.safe(each)) for each in asides)
        items.append(markup.case.format(_excerpt(case, markup) + text))
    return markup.cases.format("\n".join(items))


def _excerpt(case: DecidedToken, markup: _Markup) -> str:
    words = list(map(markup.safe, case.words))
    for token, is_tag, _ in case.evidence:
        tag = markup.safe(f"/{case.tags[token]}") if is_tag else ""
        words[token] = markup.cited.format(words[token] + tag)
    words[case.token] = markup.bold.format(words[case.token])
    shown = [case.token - _REACH, case.token + _REACH, *(each.token for each in case.evidence)]
    start, stop = max(0, min(shown)), max(shown) + 1
    return " ".join(["…"] * (start > 0) + words[start:stop] + ["…"] * (stop < len(words)))
