"""word/TAG and its kin: a sentence a line or a token a line, with two parts to a token or more."""

from collections.abc import Iterator
from dataclasses import asdict, replace

from annotator._i18n import tr, translatable
from annotator.corpus._model import Layers, Sentence
from annotator.formats._copies import are_copies
from annotator.formats._format import Export, Kept, composed
from annotator.formats._losses import Losses
from annotator.formats._options import IGNORED, ReadOptions
from annotator.formats.detection._roles import describe_columns, second_layer, settled_roles
from annotator.formats.io._source import Source
from annotator.formats.layout._layout import Layout, LayoutFormat, Values, markup_between
from annotator.formats.word_tag._lines import (
    LineReader,
    TaggedSample,
    holds_words,
    tagged_sample,
    word_and_tag,
)
from annotator.formats.word_tag._markup import is_markup
from annotator.formats.word_tag._parts import Parts

SPACE_IN_WORD = translatable(
    "This format cannot hold a space in a word or tag; = stands for it, as in “{example}” "
    "({count} in all)."
)
UNREADABLE_TAG = translatable(
    "This format cannot hold tags such as {example} ({count} in all); they will"
    " not be read correctly if the file is imported again."
)


def without_spaces(text: str, losses: Losses) -> str:
    joined = "=".join(text.split()) or "="
    if joined != text:
        losses.add(SPACE_IN_WORD, joined)
    return joined


def without_separator(tag: str, separator: str, losses: Losses) -> str:
    if separator in tag:
        losses.add(
            translatable(
                "A tag cannot hold this format's separator; - stands for it in "
                "“{example}” ({count} in all)."
            ),
            tag,
        )
    return tag.replace(separator, "-")


class WordTag(LayoutFormat):
    dialect = ("token_a_line", "parts")

    def __init__(
        self,
        name: str,
        title: str,
        separator: str,
        extensions: tuple[str, ...],
        from_any: bool = True,
    ) -> None:
        self.name, self.title, self.extensions = name, title, extensions
        self.separator, self.from_any = separator, from_any

    def has_more(self, sample: list[Sentence], kept: Kept) -> bool:
        gaps = (gap for each in sample for gap in Layout.of(each).gaps)
        return any(any(map(str.isalnum, gap)) for gap in gaps)

    def read(self, source: Source, options: ReadOptions, kept: Kept) -> Iterator[Sentence]:
        sample = tagged_sample(source.head, self.separator)
        sizes = [len(row) for row in sample.body if row]
        kept["token_a_line"] = len(sizes) > 1 and sizes.count(1) >= 0.95 * len(sizes)
        parts = self._settle(source, sample, options, kept)
        reader = LineReader(sample, parts, source.remarks)
        if kept["token_a_line"]:
            unmarked = lacks_breaks([bool(row) for row in sample.body])
            return reader.across_lines(source.lines(), kept, unmarked)
        if sample.wrapped:
            return reader.across_lines(source.lines(), kept, by_punctuation=True)
        return reader.by_line(source.lines(), kept)

    def _settle(
        self, source: Source, sample: TaggedSample, options: ReadOptions, kept: Kept
    ) -> Parts | None:
        columns, lx = sample.columns
        if len(columns) == 2 and not sample.tag_first and not options.roles:
            if columns[1].spans:
                remark = tr("Its tags seem to label entities or chunks, not parts of speech.")
                source.remarks.say(remark)
            return None
        if lx and not (options.roles or options.column):
            options = ReadOptions(roles=("word", "lemma", "tag"))
        roles = settled_roles(source, columns, [], options)
        if "tag" not in roles.columns:
            cause = tr("No part of a token holds the tag.")
            raise source.error(None, cause, tr("Give one part the role “tag”."))
        kept |= describe_columns(roles, columns, [])
        if kept["roles"] == ["word", "tag"]:
            return None
        parts = Parts(self.separator, kept["roles"], lx and "lemma" in roles.columns)
        if "tag2" in roles.columns:
            parts.second = second_layer(roles, columns, [])
        tags = columns[roles.columns["tag"]].values
        parts.copies = [
            at
            for at, role in enumerate(parts.roles)
            if role in ("tag2", IGNORED) and are_copies(tags, columns[at].values)
        ]
        kept["parts"] = asdict(parts)
        return parts

    def write(self, export: Export) -> Iterator[str]:
        if export.kept.get("token_a_line") or "parts" in export.kept:
            yield from super().write(export)
            return
        separator, newline, tail = self.separator, export.newline, export.kept.get("tail", "")
        for sentence in export.sentences:
            # The usual sentence has no layout to keep, and nothing that the format cannot hold.
            words, tags = sentence.words, sentence.tags
            if len(words) > 1 and not (export.native and sentence.kept):
                written: list[str] = tags if all(tags) else [tag or "" for tag in tags]  # type: ignore[assignment]
                line = " ".join(map(separator.join, zip(words, written, strict=True)))
                plain = line.isprintable() and line.count(" ") == len(words) - 1
                if plain and separator not in "".join(written):
                    yield line + newline
                    continue
            yield from super().write(
                replace(export, sentences=[sentence], kept=export.kept | {"tail": ""})
            )
        yield tail

    def usual_gaps(self, export: Export, sentence: Sentence) -> tuple[str, str, str]:
        newline = export.newline
        if export.kept.get("token_a_line"):
            return "", newline, newline * 2
        # Without the empty line, a file of one-word sentences would read as a token a line.
        return "", " ", newline * (2 if len(sentence.words) == 1 else 1)

    def tokens(self, export: Export, sentence: Sentence, old: list[str]) -> list[str]:
        parts = Parts(**export.kept["parts"]) if "parts" in export.kept else None
        tokens = []
        for word, tag, token in zip(sentence.words, sentence.tags, old, strict=True):
            if not token or word_and_tag(composed(token), self.separator, parts) != (word, tag):
                if tag and not word == tag == self.separator:
                    tag = without_separator(tag, self.separator, export.losses)
                if parts:
                    token = parts.patched(token, {"word": word, "tag": tag or ""})
                else:
                    token = f"{word}{self.separator}{tag or ''}"
                token = without_spaces(token, export.losses)
            tokens.append(token)
        return tokens

    def joined_gap(self, gap: str) -> str:
        has_markup = any(is_markup(line, self.separator) for line in gap.split("\n"))
        if has_markup or holds_words(gap, self.separator):
            raise markup_between()
        return f" {' '.join(gap.split())} " if gap.strip() else super().joined_gap(gap)

    def layers(self, sentence: Sentence, kept: Kept) -> Layers:
        if "parts" not in kept:
            return {}
        parts = Parts(**kept["parts"])
        rows = [parts.values(composed(token)) for token in Layout.of(sentence).tokens]
        return {
            layer: [None if row[role] in ("", "_", "<unknown>") else row[role] for row in rows]
            for layer, role in parts.layer_roles().items()
        }

    def with_values(self, token: str, word: str, values: Values, kept: Kept) -> str:
        parts, cells = Parts(**kept["parts"]), {"word": word}
        for layer, value in values.items():
            role, text = parts.layer_roles()[layer], value or ""
            cells[role] = (
                text if role == "lemma" else without_separator(text, self.separator, Losses())
            )
        return without_spaces(parts.patched(token, cells), Losses())


def lacks_breaks(filled: list[bool]) -> bool:
    """Whether no empty line stands between the tokens, which come a line each."""
    pattern = "".join("x" if line else " " for line in filled)
    if len(pattern.split()) > 1:
        return pattern.count("x") / len(pattern.split()) > 300
    return not pattern.lstrip().endswith("  ")
