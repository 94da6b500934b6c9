"""The commands that examine tagged text, such as `audit`, `search` and `report`."""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from annotator._errors import AnnotatorError
from annotator.cli._common import (
    DETECTED,
    JsonOption,
    SetOption,
    TaggerOption,
    examining,
    parse_settings,
    print_json,
    print_table,
    progress_bar,
)
from annotator.cli._exhibits import (
    ExampleReader,
    LayerOption,
    SeedOption,
    one_layer,
    print_exhibits,
)
from annotator.corpus._layers import NORM, TAG, ValueKind, kind_of
from annotator.corpus._written import UNWRITTEN
from annotator.formats._options import ReadOptions

ProjectArgument = Annotated[Path, typer.Argument(metavar="PROJECT", help="A .annotator file.")]

_SUSPECTS_SHOWN = 40


def audit(
    file: Annotated[Path, typer.Argument(help="Tagged text.")],
    tagger: TaggerOption = "",
    settings: SetOption = None,
    seed: SeedOption = 0,
    reading: ReadOptions = DETECTED,
    layer: LayerOption = "upos",
    as_json: JsonOption = False,
) -> None:
    """List the tags that are likeliest to be wrong: as JSON, or on a terminal the first few."""
    from annotator.analysis import _audit
    from annotator.analysis._audit_queue import group_of, groups_of, ranked_groups
    from annotator.analysis._concordance import legible
    from annotator.analysis._experiments import Recipe
    from annotator.review.workbench._cases import AuditAids
    from annotator.review.workbench._colleague import has_two_spellings, is_project

    recipe = Recipe(tagger or _audit.AUDIT_TAGGER, parse_settings(settings))
    reader = ExampleReader(
        reading, layer=one_layer(layer), spelt=has_two_spellings(file), witnesses=True
    )
    versions = reader.versions(file)
    examples = [example for version in versions for example in version.sentences]
    roles = (version.held_out for version in versions for _ in version.sentences)
    held_out = {index for index, is_held_out in enumerate(roles) if is_held_out}
    aids = AuditAids()
    if is_project(file):
        with examining(file, "Reading") as (project, _):
            aids = AuditAids.of(project.layer(reader.layer))
    with progress_bar("Auditing") as progress:
        if kind_of(reader.layer) is not ValueKind.WORDS:
            recipe.create().obtain(progress)
        suspects = aids.audit(reader.layer, examples, recipe, seed, progress, held_out)
    for rank, each in enumerate(suspects):
        example = examples[each.sentence]
        if each.form in UNWRITTEN:
            modern = example.tags if reader.layer == NORM else example.spellings
            suspects[rank] = each._replace(form=legible(example.words, modern)[each.token])
    claims = [(each.form, each.tag, each.suggested) for each in suspects]
    groups = groups_of(claims, [each.reasons for each in suspects])
    if as_json or not sys.stdout.isatty():
        sizes = Counter(map(group_of, claims))
        numbers = {group: number for number, group in enumerate(dict.fromkeys(groups))}
        print_json(
            [
                each.to_json() | {"repeats": sizes[group_of(claim)] - 1, "group": numbers[group]}
                for each, claim, group in zip(suspects, claims, groups, strict=True)
            ]
        )
        return
    rows = [
        (*suspects[first][:5], len(rest) or "", "; ".join(map(str, suspects[first].reasons)))
        for (first, *rest), _ in ranked_groups(claims, {}, groups)[:_SUSPECTS_SHOWN]
    ]
    print_table(["Sentence", "Token", "Form", "Tag", "Suggested", "Alike", "Why"], rows)
    typer.echo(f"{len(rows)} of {len(suspects)}; --json lists all. Positions count from 0.")


def agreement(
    first: Annotated[Path, typer.Argument(metavar="A", help="Tagged text, or a project.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="Another version of the same text.")],
    reading: ReadOptions = DETECTED,
    layer: LayerOption = "upos",
    as_json: JsonOption = False,
) -> None:
    """Measure observed agreement and Cohen's kappa between two versions of a text.

    The JSON has `observed`, `kappa` (null if both use one tag throughout),
    `tokens`, `untagged`, `unaligned`, `matrix`, `differences` and `mismatches`.
    """
    from annotator.analysis._agreement import agreement_table, measure_agreement, mismatch_table
    from annotator.review.workbench._colleague import column_to_compare, has_two_spellings
    from annotator.review.workbench._pairing import in_our_order

    reading = replace(reading, column=reading.column or column_to_compare(first, second))
    spelt = any(map(has_two_spellings, (first, second)))
    reader = ExampleReader(reading, layer=one_layer(layer), spelt=spelt)
    ours, theirs = ([v for v in reader.versions(path) if not v.is_lent] for path in (first, second))
    sentences = [each for version in ours for each in version.sentences]
    with progress_bar("Comparing") as progress:
        result = measure_agreement(sentences, in_our_order(ours, theirs), progress)
    if as_json:
        print_json(result.to_json())
        return
    print_exhibits([agreement_table(result, str(first), str(second))])
    disputes = [
        (*pair, tokens) for pair, tokens in result.pairs.most_common() if len(set(pair)) > 1
    ]
    if disputes:
        print_table(["A", "B", "Tokens"], disputes)
    if result.mismatches:
        print_exhibits([mismatch_table(result, "A", "B")])


def evidence(
    path: ProjectArgument,
    word: Annotated[str, typer.Option("--word", help="Only the decisions on this word.")] = "",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Export as .csv, .jsonl or .conllu.")
    ] = None,
    layer: LayerOption = "upos",
    as_json: JsonOption = False,
) -> None:
    """Show what was cited for the linguist's decisions, on which side and how far away.

    A .csv has a row for each citation: `document`, `sentence`, `token`, `form`,
    `shown`, `tag`, `cited` (word or tag), `offset`, `cited_form`, `cited_tag`,
    `note`, `annotator`, `time`, `text` and `proposed` (1 for a confirmed
    proposal).

    The JSON has an item, and a .jsonl a line, for each decision: `document`,
    `sentence`, `token`, `form`, `shown`, `tag`, `note`, `annotator`, `time`, the
    sentence's `words` and `tags`, and `evidence`. That lists `token`, `offset`,
    `form`, `tag` and `cited`, and `proposed` where it is true.

    A .conllu has the documents concerned, whole, with `Evidence=word:1,tag:4` in
    MISC, where words count from 1.
    """
    from annotator.analysis._evidence import evidence_exhibits, narrowed
    from annotator.review.search._cited import cited_decisions
    from annotator.review.workbench._reporting import export_evidence
    from annotator.store._project import Project

    with Project(path, read_only=True) as project:
        chosen = project.layer(one_layer(layer))
        decisions = narrowed(cited_decisions(chosen), word)
        for warning in export_evidence(chosen, decisions, output) if output else ():
            typer.echo(warning, err=True)
    if as_json:
        print_json([decision.to_json() for decision in decisions])
    elif decisions:
        print_exhibits(evidence_exhibits(decisions))
    else:
        typer.echo("No evidence has been marked.", err=True)


def casebook(
    path: ProjectArgument,
    word: Annotated[str, typer.Option("--word", help="Only this word.")] = "",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="An .html or .md file.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write the cues, notes and best examples of each hard word and tag, as guidelines.

    Without -o it prints Markdown. The JSON is a list with `word`, `tags` and
    `open_cases`. Each of `tags` has `tag`, `meaning`, `tokens`, `corrected_from`,
    `cues`, `examples` and `notes`.
    """
    from annotator.analysis._casebook_text import casebook_markdown
    from annotator.review.workbench import _casebook

    with examining(path, "Reading") as (project, progress):
        entries = _casebook.casebook(project.layer(TAG), word, progress)
    if output:
        _casebook.write_casebook(output, project.name, entries)
    if as_json:
        print_json([entry.to_json() for entry in entries])
    elif not entries:
        typer.echo("No word has corrections, evidence, notes or doubts.", err=True)
    elif not output:
        typer.echo(casebook_markdown(project.name, entries))


def report(
    path: ProjectArgument,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", help="An .html file, or a folder for CSV and SVG files."),
    ],
    layer: LayerOption = "upos",
) -> None:
    """Write a project's corrections, cycles, evidence and last audit as tables and charts.

    CSV files are UTF-8 with a byte-order mark, and have commas, decimal points
    and unrounded numbers. Text that a spreadsheet would run as a formula, such as
    -se, gets an apostrophe in front.
    """
    from annotator.analysis._report import write_exhibits, write_report
    from annotator.review.workbench._reporting import project_sections

    as_page = output.suffix.lower() in (".html", ".htm")
    if not (as_page or output.is_dir() or not output.suffix):
        raise AnnotatorError(f"{output} is neither an .html file nor a folder.")
    with examining(path, "Reporting") as (project, progress):
        sections = project_sections(project.layer(one_layer(layer)), progress)
    if as_page:
        write_report(output, path.stem, sections)
    else:
        write_exhibits(output, sections)
