"""The `rules` commands: preview, propose, apply and learned."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from annotator._errors import AnnotatorError
from annotator._i18n import counted
from annotator.cli._common import (
    DETECTED,
    JsonOption,
    ToOption,
    examining,
    print_json,
    print_table,
    print_warnings,
    read_files,
)
from annotator.corpus._layers import TAG
from annotator.corpus._model import Sentence
from annotator.formats._options import ReadOptions

if TYPE_CHECKING:
    from annotator.corpus._tagset import Tagset
    from annotator.rules._language import RuleSet

RulesArgument = Annotated[Path, typer.Argument(metavar="RULES", help="A file of rules, in UTF-8.")]
ProjectArgument = Annotated[Path, typer.Argument(metavar="PROJECT", help="A project file.")]


def _read_rules(path: Path, tagset: "Tagset") -> tuple[str, "RuleSet"]:
    from annotator.rules._files import read_rule_file
    from annotator.rules._language import parse_rules

    text = read_rule_file(path)
    rules = parse_rules(text, tagset, str(path))
    print_warnings([f"{path}, line {line}: {message}" for line, message in rules.warnings])
    return text, rules


def preview(
    rule_file: RulesArgument, project: ProjectArgument, as_json: JsonOption = False
) -> None:
    """Count what each rule would have fixed and broken in a project's verified text.

    The JSON has `verified_tokens`, the `fixed` and `broke` of all together, and
    `rules`. Each of those has `line`, `rule`, `examples`, and the counts `fixed`,
    `broke`, `wrong` (one wrong tag for another) and `unverified` (tags that it
    would change now).
    """
    from annotator.review.workbench._rules import preview_rules
    from annotator.rules._preview import OUTCOMES

    with examining(project, "Trying the rules") as (opened, progress):
        text, _ = _read_rules(rule_file, opened.tagset())
        result = preview_rules(opened.layer(TAG), text, False, progress)
    if as_json:
        rules = [{"line": effect.line, **effect.to_json()} for effect in result.effects]
        totals = {"fixed": result.fixed, "broke": result.broke}
        print_json({"verified_tokens": result.verified_tokens, **totals, "rules": rules})
        return
    print_table(
        ["line", *OUTCOMES, "rule"],
        [
            [each.line, *(each.counts[name] for name in OUTCOMES), each.rule]
            for each in result.effects
        ],
    )
    typer.echo(
        f"Together: {result.fixed:,} fixed, {result.broke:,} broken, "
        f"in {counted(result.verified_tokens, 'verified token')}."
    )


def propose(project: ProjectArgument, as_json: JsonOption = False) -> None:
    """Print rules drawn from a project's repeated corrections, as a file of rules.

    The JSON is a list with `rule`, `from_evidence`, `examples` and the counts of
    `annotator rules preview`.
    """
    from annotator.review.workbench._rules import propose_rules

    with examining(project, "Looking for rules") as (opened, progress):
        proposals = propose_rules(opened.layer(TAG), progress)
    if as_json:
        print_json([{"from_evidence": cited, **effect.to_json()} for effect, cited in proposals])
        return
    for effect, _ in proposals:
        counts = effect.counts
        typer.echo(f"{effect.rule}  # fixed {counts['fixed']}, broke {counts['broke']}")
    if not proposals:
        typer.echo("No correction repeats in a way that a safe rule could describe.", err=True)


def apply(
    rule_file: RulesArgument,
    source: Annotated[Path, typer.Argument(metavar="FILE", help="A tagged corpus.")],
    target: Annotated[Path, typer.Option("--output", "-o", help="Where the result goes.")],
    to: ToOption = None,
    reading: ReadOptions = DETECTED,
    as_json: JsonOption = False,
) -> None:
    """Run rules over a tagged file.

    The JSON is a list with `line`, `changed` and `rule`.
    """
    from annotator.corpus._known_tagsets import recognise_tagset
    from annotator.formats._writing import write_documents

    sentences = (each for document in read_files([source], reading) for each in document.sentences)
    tags = Counter(tag for each in sentences for tag in each.tags if tag)
    _, rules = _read_rules(rule_file, recognise_tagset(tags))
    changes = dict.fromkeys(rules, 0)

    def corrected(sentence: Sentence) -> Sentence:
        for firing in rules.apply(sentence.words, sentence.tags):
            changes[firing.rule] += 1
            sentence.confidence = None  # it was the model's, for another tag
        return sentence

    documents = read_files([source], reading)
    result = (replace(each, sentences=map(corrected, each.sentences)) for each in documents)
    print_warnings(write_documents(result, target, to))
    rows = [(rule.line, count, rule.text) for rule, count in changes.items()]
    header = ("line", "changed", "rule")
    if as_json:
        print_json([dict(zip(header, row, strict=True)) for row in rows])
    else:
        print_table(header, rows)


def learned(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A brill or tycho model.")],
    as_json: JsonOption = False,
) -> None:
    """List the rules that a model has learned, in the order in which they run.

    The JSON is a list with `id`, `stage`, `on`, `fixed`, `broke`,
    `held_out_right`, `held_out_tokens` and `rule`. The tagger's option `disabled`
    takes the ids, with spaces between them.
    """
    from annotator.taggers._model_file import load_model
    from annotator.taggers.brill._tagger import RuleTagger

    tagger = load_model(model)
    if not isinstance(tagger, RuleTagger):
        raise AnnotatorError(
            f"{model} is a {tagger.name} model, which has no rules. Train a brill or tycho one."
        )
    disabled = tagger.options["disabled"].split()
    rows = [
        {
            "id": rule.id,
            "stage": rule.stage,
            "on": rule.id not in disabled,
            "fixed": rule.fixed,
            "broke": rule.broke,
            "held_out_right": right,
            "held_out_tokens": tried,
            "rule": rule.describe(),
        }
        for rule, right, tried in tagger.learned_rules()
    ]
    if as_json:
        print_json(rows)
    else:
        header = ("id", "stage", "on", "fixed", "broke", "rule")
        print_table(header, [[row[name] for name in header] for row in rows])
