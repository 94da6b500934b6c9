"""`import`, `update` and `export`: files into a project, their new versions, and back out."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from annotator._errors import AnnotatorError
from annotator._i18n import counted
from annotator.cli._common import (
    DETECTED,
    JsonOption,
    LayersOption,
    ToOption,
    WordListOption,
    examining,
    print_json,
    print_warnings,
    progress_bar,
)
from annotator.cli._intake import (
    Intake,
    PunctuationOption,
    SkipBrokenOption,
    TagTableOption,
    WordColumnOption,
    offering_to_skip,
)
from annotator.cli._merging import DryRunOption, opened_project, print_plan
from annotator.corpus._layers import beside_the_tag
from annotator.corpus._tagset import Contractions
from annotator.formats._options import ReadOptions


def import_files(
    project: Path,
    files: list[Path],
    standing: Annotated[
        Literal["gold", "suggested", "untagged"],
        typer.Option("--as", help="Trust the files' tags, review them, or drop them."),
    ] = "gold",
    role: Annotated[
        Literal["review", "training", "held-out"] | None,
        typer.Option(help="By default gold text is for training, and any other to review."),
    ] = None,
    reading: ReadOptions = DETECTED,
    word_column: WordColumnOption = None,
    tagset_name: Annotated[
        str | None,
        typer.Option("--tagset", help="A shipped tagset, for a project that has none yet."),
    ] = None,
    contractions: Annotated[
        Contractions | None,
        typer.Option(help="How raw text is tokenised; by default as the tagset has them."),
    ] = None,
    tag_table: TagTableOption = None,
    punctuation_tag: PunctuationOption = None,
    outside: Annotated[
        Literal["keep", "add", "skip"],
        typer.Option(help="Keep tags outside the tagset, add them, or skip their sentences."),
    ] = "keep",
    skip_broken: SkipBrokenOption = False,
    layers: LayersOption = None,
    word_list: WordListOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add files to a project, creating it if need be. On an error nothing is imported.

    The JSON has `documents`, `tokens`, `tagset`, `notes`, and under `read` how
    the files were read.
    """
    from annotator.corpus._known_tagsets import known_tagset
    from annotator.formats._word_list_file import word_list_for
    from annotator.review.transfer._importing import convention_of, import_documents
    from annotator.store._lexicon import WordListStore
    from annotator.store._project import Project
    from annotator.store._records import Role

    further = beside_the_tag(layers)
    wanted = known_tagset(tagset_name) if tagset_name else None
    column = reading.column or ("upos+feats" if tagset_name == "upos-feats" else None)
    options = replace(reading, column=column, word_column=word_column, skip_broken=skip_broken)
    intake = Intake(options, tag_table, punctuation_tag)
    is_new = not project.exists()
    with progress_bar("Opening") as progress:
        opened = Project(project, create=True, progress=progress)
    print_warnings(opened.database.warnings)
    try:
        words = word_list_for([*further, *opened.layers], word_list)
        tagset = opened.tagset()
        if wanted and tagset.tags and tagset.name != wanted.name:
            raise AnnotatorError(
                f"The project already has the tagset {tagset.name}. Leave out --tagset."
            )
        if wanted and not tagset.tags:
            tagset = wanted
        intake.options = replace(options, convention=contractions or convention_of(tagset))
        with progress_bar("Importing") as progress, offering_to_skip():
            if outside == "skip" and standing != "untagged":
                tagset = intake.skip_outside(tagset, files, progress)
            report = import_documents(
                opened,
                intake.documents(files, progress),
                standing,
                Role(role) if role else None,
                tagset if tagset.tags else None,
                add_outside=outside == "add",
                layers=further,
            )
        if word_list:
            WordListStore(opened).replace(words, [word_list.name])
    finally:
        opened.close()
        if is_new and opened.revision == 0:
            project.unlink(missing_ok=True)
    warnings = [*intake.account.notes]
    warnings += [
        f"{name} was already in the project; now it is there twice." for name in report.repeated
    ]
    warnings += [
        f"The project has another version of {name}; now it has both. To keep one, with its "
        f"corrections, remove the new one and use: annotator update {project} FILE"
        for name in report.changed
    ]
    warnings += [warning for sheet in report.sheets for warning in sheet.warnings()]
    if report.outside_tagset:
        counts = ", ".join(
            f"{tag} ({count})" for tag, count in report.outside_tagset.most_common(20)
        )
        warnings.append(f"Kept, though outside the project's tagset: {counts}.")
    print_warnings(warnings)
    tokens = sum(document.tokens for document in report.documents)
    if as_json:
        names = [document.name for document in report.documents]
        summary = {"documents": names, "tokens": tokens, "tagset": opened.tagset().name}
        readings = [asdict(each) for each in intake.account.readings]
        print_json(summary | {"read": readings, "notes": intake.account.notes})
    else:
        intake.say_what_was_read()
        imported = (
            f"Imported {counted(tokens, 'token')} in {counted(len(report.documents), 'document')}."
        )
        typer.echo(
            " ".join(
                [imported, *(each.summary() for each in report.sheets), *intake.report.lines()]
            )
        )


def update(
    project: Path,
    files: Annotated[
        list[Path],
        typer.Argument(
            help="New versions of imported files. For a share: its project, or a newer share."
        ),
    ],
    dry_run: DryRunOption = False,
    document: Annotated[
        str | None,
        typer.Option(help="The file's document, if neither its name nor its text tells."),
    ] = None,
    reading: ReadOptions = DETECTED,
    tag_table: TagTableOption = None,
    skip_broken: SkipBrokenOption = False,
    as_json: JsonOption = False,
) -> None:
    """Bring documents up to date with their changed files, keeping all the work on them.

    Each file is read as it was at its import, unless a flag says otherwise.

    In the JSON, `taken`, `kept` and `conflicts` count values, `added` counts
    sentences, and `dropped`, `in_conflict` and `warnings` are lists.
    """
    from annotator._api_team import document_named
    from annotator.formats._choices import read_tag_table
    from annotator.review.team._updating import plan_for

    given = asdict(replace(reading, skip_broken=skip_broken))
    flags = ("format", "encoding", "column", "skip_broken")
    with opened_project(project, read_only=dry_run) as opened:
        with progress_bar("Updating") as progress, offering_to_skip():
            plan = plan_for(
                opened,
                files,
                progress,
                document=document_named(opened, document) if document else None,
                options={name: given[name] for name in flags if given[name]},
                table=read_tag_table(tag_table) if tag_table else None,
            )
            plan.conclude(dry_run=dry_run)
        print_plan(plan, dry_run=dry_run, as_json=as_json)


def export(
    project: Path,
    out: Annotated[Path, typer.Argument(help="A file, or a folder to hold a file a document.")],
    verified_only: Annotated[
        bool, typer.Option("--verified-only", help="Only the sentences verified throughout.")
    ] = False,
    evidence: Annotated[
        bool, typer.Option("--evidence", help="Put the cited tokens in CoNLL-U's MISC.")
    ] = False,
    to: ToOption = None,
    person: Annotated[
        str | None, typer.Option("--person", help="In a team: that person's own annotations.")
    ] = None,
    adjudicated: Annotated[
        bool, typer.Option("--adjudicated", help="In a team: the shared set, whoever you are.")
    ] = False,
) -> None:
    """Write a project's documents out. The project may be open in the window meanwhile."""
    from annotator.review.team._exporting import export_set

    with examining(project, "Exporting") as (opened, progress):
        owner = person or ("" if adjudicated else None)
        warnings = export_set(
            opened,
            owner,
            out,
            to,
            progress=progress,
            verified_only=verified_only,
            evidence=evidence,
        )
    print_warnings(warnings)
