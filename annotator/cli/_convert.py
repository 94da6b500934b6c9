"""Commands on corpus files that need no project: convert and fetch."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from annotator._i18n import counted
from annotator.cli._common import (
    DETECTED,
    JsonOption,
    LayersOption,
    ToOption,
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
from annotator.formats._options import ReadOptions


def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A file, folder or zip archive.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="A file, or a folder.")],
    to: ToOption = None,
    reading: ReadOptions = DETECTED,
    word_column: WordColumnOption = None,
    tag_table: TagTableOption = None,
    punctuation_tag: PunctuationOption = None,
    skip_broken: SkipBrokenOption = False,
    layers: LayersOption = None,
) -> None:
    """Convert a corpus from one format to another.

    Every layer is kept if the target can hold it. With `--layers norm`, the words are as written.
    """
    from annotator.corpus._layers import NORM, beside_the_tag
    from annotator.formats._details import read_layers
    from annotator.formats._writing import write_documents

    options = replace(reading, word_column=word_column, skip_broken=skip_broken)
    intake = Intake(options, tag_table, punctuation_tag)
    with progress_bar("Converting") as progress, offering_to_skip():
        documents = intake.documents([source], progress)
        if NORM in beside_the_tag(layers):
            documents = (replace(each, sentences=read_layers(each, [NORM])) for each in documents)
        warnings = write_documents(documents, target, to)
    intake.say_what_was_read()
    print_warnings([*intake.account.notes, *warnings])
    report = intake.report
    counts = f"{counted(report.sentences, 'sentence')}, {counted(report.tokens, 'token')}"
    summary = f"Wrote {counts}, to {target}."
    typer.echo(" ".join([summary, *report.lines()]))


def fetch(
    name: Annotated[
        str,
        typer.Argument(
            help="bosque, porttinari, dantestocks, macmorpho, postscriptum or modernwords."
        ),
    ],
    as_json: JsonOption = False,
) -> None:
    """Download a public corpus, check it, and print where its files are.

    The JSON has `name`, `credit`, `licence` and `files`.
    """
    from annotator.formats import _public_corpora

    corpus = _public_corpora.public_corpus(name)
    typer.echo(f"{corpus.credit}\nLicence: {corpus.licence}", err=as_json)
    with progress_bar(corpus.title) as progress:
        paths = _public_corpora.fetch(corpus, progress)
    if as_json:
        files = {part: str(path) for part, path in paths.items()}
        print_json(
            {
                "name": corpus.name,
                "credit": corpus.credit,
                "licence": corpus.licence,
                "files": files,
            }
        )
        return
    for part, path in paths.items():
        typer.echo(f"{part}: {path}")
    named = " ".join(f'"{path}"' for path in corpus.to_use(paths))
    if corpus.kind == "words":
        typer.echo(f"To use it: add --word-list {named} to a command that trains --layers norm")
    else:
        layers = " --role training --layers norm" if corpus.kind == "spellings" else ""
        typer.echo(f"To train on it: annotator import PROJECT {named} --as gold{layers}")
