"""A contrast with all that the window shows or does for each cue, worked out beforehand."""

from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import number, tr
from annotator._progress import Progress, portion
from annotator.analysis._casebook import KeptCue
from annotator.analysis._concordance import Hits
from annotator.analysis._table import Table
from annotator.analysis.contrast._contrast import Contrast, Finding, Side, examples_of
from annotator.review.search._corpus import ProjectCorpus
from annotator.review.search._corpus_index import Snapshot
from annotator.review.workbench._contrasting import Asked, Contrasting
from annotator.store._project import StoredLayer


class Lead(NamedTuple):
    finding: Finding
    explanation: str
    exceptions: Hits
    query: str | None
    rule: str | None
    entry: KeptCue


class Reading(NamedTuple):
    """`asked` is as it was answered. With no `leads`, `trouble` says why."""

    asked: Asked
    snapshot: Snapshot
    sides: dict[Side, int]
    leads: list[Lead]
    table: Table
    brief: Table  # without its examples
    remark: str = ""
    trouble: str = ""

    @property
    def first_to_see(self) -> int:
        """Of a mistake, the strongest context in which it is made."""
        made = (at for at, each in enumerate(self.leads) if each.finding.favours == 0)
        return next(made, 0) if self.asked.corrections else 0


def read_contrast(layer: StoredLayer, asked: Asked, may_widen: bool, progress: Progress) -> Reading:
    """With `may_widen`, mistakes that give no cue make way for all the tokens of the two tags."""
    corpus, nothing = ProjectCorpus(layer, portion(progress, 0, 0.5)), Table(tr("Cues"), [], [])
    work = Contrasting(corpus, asked)
    reading = Reading(asked, corpus.snapshot, work.sides(), [], nothing, nothing)
    try:
        found = work.contrast(portion(progress, 0.5, 1))
    except AnnotatorError as refusal:
        reading = reading._replace(trouble=str(refusal))
    else:
        reading = reading._replace(
            asked=asked._replace(sides=found.sides),
            leads=[_lead(layer.name, work, found, each) for each in found.findings],
            table=found.table(),
            brief=found.table(with_examples=False),
            remark=found.summary(),
            trouble=tr(
                "No context tells them apart by more than chance. More tokens may show one."
            ),
        )
    if reading.leads or not (may_widen and asked.corrections):
        return reading
    wider = read_contrast(layer, asked._replace(corrections=False), False, progress)
    if not wider.leads:
        few = tr("There are too few cases to find a context. Verify more, and ask again.")
        return wider._replace(trouble=few)
    remark = tr("The mistakes alone gave no cue, so these are all the verified tokens.")
    return wider._replace(remark=f"{remark} {wider.remark}")


def _lead(layer: str, work: Contrasting, found: Contrast, finding: Finding) -> Lead:
    cue, tag = finding.cue, found.sides[finding.favours].name
    parts = [
        tr(
            "Where {cue}, it is {tag} in {share}; elsewhere, in {otherwise}.",
            cue=cue.in_words(),
            tag=tag,
            share=finding.share.describe(),
            otherwise=finding.otherwise.describe(),
        )
    ]
    rival = found.sides[1 - finding.favours].name
    meaning = f"{found.detail} {parts[0]} {tr('The others are {tag}.', tag=rival)}".lstrip()
    entry = KeptCue(layer, found.word, tag, str(cue), meaning, tuple(examples_of(finding)))
    if finding.cited is not None:
        parts.append(
            tr(
                "Its words were cited in {hits} of the {total} such decisions that have evidence.",
                hits=finding.cited.hits,
                total=finding.cited.total,
            )
        )
    exceptions = found.exceptions(finding, work.passing)
    if len(exceptions):
        parts.append(
            tr(
                "Tagged {rival} in spite of it, in all the text: {count} (unverified: {open}).",
                rival=rival,
                count=number(len(exceptions)),
                open=number(int((~exceptions.table.verified[exceptions.positions]).sum())),
            )
        )
    if finding.same:
        parts.append(tr("Much the same: {cues}.", cues=" · ".join(map(str, finding.same[:3]))))
    return Lead(
        finding, " ".join(parts), exceptions, found.query(finding), found.rule(finding), entry
    )
