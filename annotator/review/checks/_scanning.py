"""Running a project's checks over its text."""

import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from annotator._progress import Progress, silent
from annotator.corpus._layers import FEATS, LEMMA, NO_VALUE, TAG
from annotator.corpus._lexicon import Lexicon
from annotator.formats._comments import sentence_id
from annotator.formats._details import Details, details
from annotator.review.checks._files import Report
from annotator.review.layers._reading import values_of
from annotator.rules.checks._checker import Checker, as_annotated
from annotator.rules.checks._conditions import Values
from annotator.rules.checks._language import Finding
from annotator.store._cases import Case
from annotator.store._lexicon import LexiconStore
from annotator.store._project import Project
from annotator.store._records import BareSentence, Place, Role, StoredDocument

CHECKS = "checks"  # the queue whose verdicts are the failures that the linguist has let stand
_PAGE = 100


class Failure(NamedTuple):
    """`case` names the check and the token's values, so that a verdict lapses if they change."""

    case: Case
    finding: Finding


def checker_of(project: Project, lexicon: Lexicon | None) -> Checker:
    chosen = project.settings
    return Checker.of(project.tagset(), chosen.checks, chosen.checks_off, lexicon, chosen.allowed)


def failures_in(
    checker: Checker,
    sentence: BareSentence,
    layers: Mapping[str, Values],
    tree: Details,
    kept: Collection[Case],
) -> list[Failure]:
    values, failures = as_annotated(layers), []
    for finding in checker.findings(sentence.words, sentence.tags, values, tree):
        token = finding.token
        others = (values[layer][token] if layer in values else None for layer in (FEATS, LEMMA))
        state = " ".join(value or NO_VALUE for value in (sentence.tags[token], *others))
        check = f"{finding.check} {zlib.crc32(finding.rule.encode()):08x}"
        case = Case(Place(sentence.id, token), sentence.words[token], state, check)
        if case not in kept:
            failures.append(Failure(case, finding))
    return failures


def scan(
    project: Project, checker: Checker, documents: Sequence[StoredDocument], progress: Progress
) -> Iterator[tuple[Failure, Report]]:
    """The text as it would be exported, less the failures that were let stand."""
    kept = frozenset(project.layer(TAG).queue(CHECKS).dismissed())
    number, done, total = 0, 0, sum(document.tokens for document in documents)
    for document in documents:
        for page in project.sentences.with_source.pages(document.id, size=_PAGE):
            for sentence, layers in zip(page, values_of(project, page), strict=True):
                progress(min(done / max(total, 1), 1), "")
                source = sentence.source()
                tree = details(document.format, source)
                for failure in failures_in(checker, sentence, layers, tree, kept):
                    id_, form = sentence_id(document.format, source), failure.case.form
                    yield failure, Report.of(failure.finding, number, document.name, id_, form)
                number, done = number + 1, done + len(sentence.words)


def failures_to_review(project: Project, progress: Progress = silent) -> list[Failure]:
    """In the documents under review or, if there are none, in all."""
    documents = project.documents.with_role(Role.REVIEW) or list(project.documents)
    checker = checker_of(project, LexiconStore(project).load())
    return [failure for failure, _ in scan(project, checker, documents, progress)]
