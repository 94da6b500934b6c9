"""How disputes are shown: in a list, and as the candidates of a word."""

from annotator._i18n import tr
from annotator.gui.widgets._offer_list import Offer
from annotator.gui.widgets._record_table import Column, RecordTable
from annotator.review.layers._names import brief, title_of
from annotator.review.merging._conflicts import Dispute, Opinion
from annotator.store._project import Project
from annotator.store._schema import SEPARATOR

_REACH = 4  # words on each side, in the list


def who(opinion: Opinion) -> str:
    return opinion.person or tr("shared")


def value(dispute: Dispute, opinion: Opinion) -> str:
    if opinion.wording:
        return f"“{opinion.wording.replace(SEPARATOR, ' ')}”"
    shown = opinion.tag and brief(dispute.sentence.layer, opinion.tag)
    return (shown or tr("left open")) + " ?" * opinion.is_unsure


def labels(dispute: Dispute) -> list[str]:
    return [f"{value(dispute, each)} {who(each)}" for each in dispute.opinions]


def offers_in(dispute: Dispute) -> list[Offer]:
    """The sides that have a value."""
    return [
        Offer(dispute.sentence.layer, each.choice, value(dispute, each), who(each))
        for each in dispute.opinions
        if each.choice
    ]


def details(dispute: Dispute) -> list[str]:
    """A line for each side, with its evidence and its note."""
    lines = []
    for each in dispute.opinions:
        cited = ", ".join(dispute.sentence.words[citation.token] for citation in each.evidence)
        said = value(dispute, each)
        because = tr("because of {cited}", cited=cited) if cited else ""
        lines.append(" · ".join(filter(None, (f"{who(each)}: {said}", because, each.note))))
    return lines


def _excerpt(dispute: Dispute) -> str:
    words, at = dispute.sentence.words, dispute.token
    return " ".join([*words[max(0, at - _REACH) : at], f"⟦{words[at]}⟧", *words[at + 1 :][:_REACH]])


def dispute_table(project: Project, title: str) -> RecordTable[Dispute]:
    def where(each: Dispute) -> str:
        return f"{project.documents[each.sentence.document_id].name}:{each.sentence.number}"

    columns = [
        Column(
            tr("Where"),
            lambda each: (each.sentence.document_id, each.sentence.position),
            text=where,
        ),
        Column(tr("Text"), _excerpt, stretch=True),
        Column(tr("Layer"), lambda each: title_of(each.sentence.layer)),
        Column(tr("Values"), lambda each: " · ".join(labels(each)), stretch=True),
    ]
    return RecordTable(title, columns, lambda each: each.key)
