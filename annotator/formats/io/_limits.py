"""Limits far above real use, past which a file is refused at once instead of filling memory."""

from annotator._i18n import number, tr

LINE_CHARACTERS = 16_000_000
WORD_CHARACTERS = 10_000
BRACKET_DEPTH = 500
UNPACKED_BYTES = 32 * 2**30
# Text packs about 5 to 1, and very repetitive corpora 20 to 1; a bomb packs 1,000 to 1.
UNPACKED_RATIO = 200
ARCHIVE_MEMBERS = 100_000
# e-Dictor XML and brat are read whole.
WHOLE_FILE_CHARACTERS = 256_000_000
# Where a file only implies its sentences, a longer one is cut; where it numbers them, refused.
IMPLIED_SENTENCE_TOKENS = 1_000
SENTENCE_TOKENS = 20_000


def too_many_words() -> tuple[str, str]:
    """The cause and the remedy."""
    cause = tr("The sentence has more than {limit} words.", limit=number(SENTENCE_TOKENS))
    return cause, tr("Divide it into sentences.")
