"""The `check` command."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from annotator._errors import AnnotatorError
from annotator.cli._common import (
    DETECTED,
    JsonOption,
    LexiconOption,
    print_json,
    print_warnings,
    progress_bar,
)
from annotator.corpus._layers import parse_layers
from annotator.corpus._tagset import Tagset
from annotator.formats._options import ReadOptions


def check(
    source: Annotated[Path, typer.Argument(metavar="FILE_OR_PROJECT")],
    checks: Annotated[
        Path | None, typer.Option(help="A file of your own checks, in the rule language.")
    ] = None,
    off: Annotated[
        list[str] | None, typer.Option(metavar="SET", help="A set to leave out; may be repeated.")
    ] = None,
    lexicon: LexiconOption = None,
    allowed: Annotated[
        list[str] | None,
        typer.Option(metavar="LAYER=FILE", help="A layer's allowed values; may be repeated."),
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 if any fails.")] = False,
    reading: ReadOptions = DETECTED,
    as_json: JsonOption = False,
) -> None:
    """List the tokens whose tag, features or lemma fail a check.

    A project is checked in all its documents, with its own settings, to which the
    flags add. The sets are values, features-allowed, features-required, lemmas,
    agreement, relations, own (those of --checks), lexicon and allowed.

    The JSON is a list with `document`, `sentence` (counted through all the
    documents), `sentence_id`, `token`, `form`, `check` (the set), `rule` and
    `message`.
    """
    from annotator.formats._lexicon_file import read_lexicon
    from annotator.formats._reading import read_documents, telling
    from annotator.review.checks._files import check_documents
    from annotator.review.checks._scanning import scan
    from annotator.review.workbench._colleague import is_project
    from annotator.rules._files import read_rule_file
    from annotator.rules.checks._checker import OWN, Checker, parse_set, require_sets
    from annotator.store._lexicon import LexiconStore
    from annotator.store._project import Project

    require_sets(left_out := off or [])
    texts = {OWN: read_rule_file(checks)} if checks else {}
    lists, words = _allowed_values(allowed or []), read_lexicon(lexicon) if lexicon else None
    warnings: set[str] = set()

    def checker_for(tagset: Tagset) -> Checker:
        if checks:  # so that a fault names the file
            slips = parse_set(OWN, texts[OWN], tagset, str(checks)).warnings
            warnings.update(f"{checks}, line {line}: {message}" for line, message in slips)
        return Checker.of(tagset, texts, left_out, words, lists)

    with progress_bar("Checking") as progress:
        if is_project(source):
            with Project(source, read_only=True) as project:
                stored = project.settings
                texts, lists = {**stored.checks, **texts}, {**stored.allowed, **lists}
                left_out = [*left_out, *stored.checks_off]
                words = words or LexiconStore(project).load()
                checker = checker_for(project.tagset())
                found = scan(project, checker, list(project.documents), progress)
                reports = [report for _, report in found]
        else:
            documents = telling(read_documents(source, reading, progress), warnings.add)
            reports = list(check_documents(documents, checker_for))
    print_warnings(sorted(warnings))
    if as_json:
        print_json([report._asdict() for report in reports])
    else:
        for each in reports:
            where = f"{each.document}, {each.sentence_id or f'sentence {each.sentence + 1}'}"
            typer.echo(
                f"{where}, word {each.token + 1}, {each.form}: {each.message} [{each.check}]"
            )
        typer.echo(f"Failed checks: {len(reports):,}.", err=True)
    if strict and reports:
        raise typer.Exit(1)


def _allowed_values(given: list[str]) -> dict[str, Sequence[str]]:
    from annotator.formats._lexicon_file import read_allowed_values

    lists: dict[str, Sequence[str]] = {}
    for each in given:
        names, _, path = each.partition("=")
        if not path or len(layers := parse_layers(names)) != 1:
            raise AnnotatorError(
                f"--allowed takes LAYER=FILE, such as feats=list.txt, not '{each}'."
            )
        lists[layers[0]] = read_allowed_values(Path(path), layers[0])
    return lists
