import math

from annotator.analysis._look_alikes import TokenContext
from annotator.analysis._token_table import Row, TokenTable
from annotator.taggers._protocol import Example


def example(text):
    """From `word/TAG` items; an item without a slash has no tag."""
    words, tags = zip(
        *(item.rpartition("/")[::2] if "/" in item[1:] else (item, None) for item in text.split()),
        strict=True,
    )
    return Example(list(words), list(tags))


def row(sentence_id, text):
    """As `example`; a tag that ends in `~CONFIDENCE` is suggested, any other is verified."""
    parsed = example(text)
    parts = [(tag or "~").partition("~") for tag in parsed.tags]
    return Row(
        sentence_id,
        parsed.words,
        [tag or None for tag, _, _ in parts],
        [not mark for _, mark, _ in parts],
        [float(confidence or math.nan) for _, _, confidence in parts],
    )


def table(*texts):
    """Sentence ids are 10, 20, …, so that they cannot be taken for indexes."""
    return TokenTable.build([[row(10 * number, text)] for number, text in enumerate(texts, 1)])


def context(sentence_id, token, text, evidence=()):
    parsed = example(text)
    return TokenContext(sentence_id, token, parsed.words, parsed.tags, evidence)
