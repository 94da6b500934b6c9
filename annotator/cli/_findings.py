"""The commands `matrix` and `contrast`."""

from pathlib import Path
from typing import Annotated

import typer

from annotator.cli._common import DETECTED, JsonOption, examining, print_json, print_warnings
from annotator.cli._exhibits import LayerOption, WhereOption, one_layer, print_exhibits
from annotator.formats._options import ReadOptions

_TAGS_IN_A_TERMINAL = 20


def matrix(
    path: Annotated[Path, typer.Argument(metavar="PROJECT", help="A .annotator file.")],
    word: Annotated[str | None, typer.Option(help="Only this word.")] = None,
    layer: LayerOption = "upos",
    person: Annotated[str | None, typer.Option(help="Only this person's decisions.")] = None,
    where: WhereOption = None,
    feature: Annotated[str | None, typer.Option(help="In feats: one feature, as Number.")] = None,
    letters: Annotated[
        bool, typer.Option("--letters", help="In norm: changes of letters.")
    ] = False,
    basic: Annotated[bool, typer.Option("--basic", help="Tags without their parts.")] = False,
    shares: Annotated[bool, typer.Option("--shares", help="Shares of a row, not counts.")] = False,
    top: Annotated[
        int | None, typer.Option(help="The N most confused tags; pool the rest.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save as .csv, .svg, .png or .tex.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Count the verified tags against those that were suggested, with precision and recall.

    The JSON has `labels`; `counts`, with a row for each verified tag and a column
    for each suggested one; `precision` and `recall` for each label; `tokens` and
    `accuracy`. --shares adds `shares`.
    """
    from annotator.gui.widgets._exhibit_files import save_as
    from annotator.review.workbench._matrix import asked_matrix

    with examining(path, "Counting") as (project, _):
        figure = asked_matrix(
            project.layer(one_layer(layer)),
            word=word,
            person=person,
            where=where or (),
            feature=feature,
            letters=letters,
            basic=basic,
            shares=shares,
            top=top,
        )
    if output:
        save_as(output, figure)
    if as_json:
        print_json(figure.to_json())
    elif not output:
        print_exhibits([figure.table(_TAGS_IN_A_TERMINAL)])


def contrast(
    file: Annotated[Path, typer.Argument(help="Tagged text, or a project.")],
    word: Annotated[str, typer.Option(help="Without it, the tags of any word.")] = "",
    tag: Annotated[
        list[str] | None, typer.Option(help="Give it twice; by default the word's two commonest.")
    ] = None,
    corrections: Annotated[
        bool,
        typer.Option(
            "--corrections",
            help="Of the tokens shown as the second tag: corrected to the first, against right.",
        ),
    ] = False,
    suggested: Annotated[
        bool, typer.Option("--suggested", help="In a project, count unverified tags too.")
    ] = False,
    features: Annotated[
        bool, typer.Option("--features", help="Try the neighbours' layer of features too.")
    ] = False,
    where: WhereOption = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save as .csv or .tex.")
    ] = None,
    reading: ReadOptions = DETECTED,
    layer: LayerOption = "upos",
    as_json: JsonOption = False,
) -> None:
    """Find the contexts that tell two tags apart, the strongest first.

    The JSON is a list. Each item has the `cue`, the tag that it `favours`, the
    `counts` of each tag with the cue and their `totals`, the favoured tag's
    `share` with the cue and `share_without` it, `odds_ratio` and `p`. Of the
    `with_evidence` decisions on such tokens that have any evidence, `cited` cite
    the cue's words. `same` lists cues that say the same, `examples` has excerpts,
    and `query` and `rule` give the cue as a search and as a rule, or null.
    """
    from annotator.gui.widgets._exhibit_files import save_as
    from annotator.review.workbench._asking import corpus_at
    from annotator.review.workbench._contrasting import asked_contrast

    with corpus_at(file, reading, one_layer(layer)) as corpus:
        print_warnings(corpus.remarks)
        found = asked_contrast(
            corpus,
            word,
            tag or (),
            corrections=corrections,
            suggested=suggested,
            features=features,
            where=where or (),
        )
    if output:
        save_as(output, found.table())
    if as_json:
        print_json(found.to_json())
    elif not found.findings:
        typer.echo(f"No context tells them apart by more than chance. {found.summary()}", err=True)
    elif not output:
        print_exhibits([found.table(with_examples=False)])
