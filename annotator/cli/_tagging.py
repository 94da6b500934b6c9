"""`taggers`, `encoder`, `train`, `tag` and `simulate`."""

from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from annotator._errors import AnnotatorError
from annotator.cli._common import (
    DETECTED,
    JsonOption,
    LayersOption,
    LexiconOption,
    SetOption,
    TaggerOption,
    ToOption,
    WordListOption,
    parse_settings,
    print_json,
    print_table,
    print_warnings,
    progress_bar,
    read_files,
)
from annotator.corpus._layers import beside_the_tag
from annotator.corpus._model import Document
from annotator.formats._options import ReadOptions
from annotator.taggers._registry import DEFAULT_TAGGER, TAGGERS, create_tagger, tagger_class


class Evidence(StrEnum):
    NONE = "none"
    HEADS = "heads"


def taggers(as_json: JsonOption = False) -> None:
    """List the taggers and their options.

    The JSON is a list with `name`, `description` and `options`. Each option has
    `name`, `default`, `help` and `choices`.
    """
    options = {name: tagger_class(name).declared_options for name in TAGGERS}
    if as_json:
        fields = ("name", "default", "help", "choices")
        print_json(
            [
                {
                    "name": name,
                    "description": entry.summary,
                    "options": [{f: getattr(each, f) for f in fields} for each in options[name]],
                }
                for name, entry in TAGGERS.items()
            ]
        )
        return
    rows = []
    for name, entry in TAGGERS.items():
        rows.append((f"{name} (default)" if name == DEFAULT_TAGGER else name, entry.summary))
        for option in options[name]:
            choices = f" ({', '.join(option.choices)})" if option.choices else ""
            default = "…" if option.hidden else option.default
            rows.append((f"  {option.name}={default}", option.help + choices))
    print_table(("Tagger", "Description"), rows)


def encoder(
    name: Annotated[
        str | None,
        typer.Argument(
            help="Its name on Hugging Face (NAME or NAME@REVISION), its folder, or a model "
            "file that was trained with it; by default XLM-R base."
        ),
    ] = None,
) -> None:
    """Download an encoder for the pretrained tagger, unless it is here, and print its folder.

    A download takes all its files from one revision, which stays in use until you
    ask for another: NAME@main gets the newest, and NAME@refs/pr/3 a pull request
    that you trust. A copy in Hugging Face's own cache is used as it is.
    HF_ENDPOINT, HF_TOKEN and HF_HUB_OFFLINE work as in other programs.
    """
    from annotator.taggers.encoder._download import download
    from annotator.taggers.encoder._finding import DEFAULT_ENCODER, settled_name

    with progress_bar("Downloading") as progress:
        if name and Path(name).is_file():
            from annotator.taggers.layers._file import load_predictor

            if (vectors := load_predictor(Path(name)).tagger.vectors) is None:
                raise AnnotatorError(f"{name} was trained without an encoder, and needs none.")
            folder = vectors.download(progress)
        else:
            folder = download(settled_name(name or DEFAULT_ENCODER), progress)
    typer.echo(folder)


def train(
    files: list[Path],
    output: Annotated[Path, typer.Option("-o", "--output", help="The model file to write.")],
    tagger: TaggerOption = DEFAULT_TAGGER,
    base: Annotated[
        Path | None,
        typer.Option(help="A saved model to continue, with its own tagger and options."),
    ] = None,
    settings: SetOption = None,
    layers: LayersOption = None,
    word_list: WordListOption = None,
    reading: ReadOptions = DETECTED,
) -> None:
    """Train a tagger on tagged files and save the model.

    --base continues the saved model's layers, unless --layers names others. An
    empty lemma or XPOS is taken as undecided. A word list is saved in the model;
    it may have counts, or be a Hunspell .dic.

    To give the tycho tagger a corrector: --set "post_corrector=$(cat mine.rules)"
    """
    from annotator.formats._word_list_file import word_list_for
    from annotator.taggers.layers._documents import train_predictor
    from annotator.taggers.layers._file import load_predictor, save_predictor
    from annotator.taggers.layers._predictor import LayerPredictor

    if any(output.exists() and path.exists() and output.samefile(path) for path in files):
        raise AnnotatorError(f"{output} is one of the training files. Name the model otherwise.")
    if base:
        model = load_predictor(base)
    else:
        model = LayerPredictor(create_tagger(tagger, parse_settings(settings)))
    if layers is not None:
        model = model.with_layers(beside_the_tag(layers))
    if word_list:
        model.set_word_list(word_list_for(model.layers, word_list))
    with progress_bar("Training") as progress:
        train_predictor(model, read_files(files, reading), progress)
    save_predictor(model, output)


def tag(
    model: Path,
    file: Path,
    output: Annotated[Path, typer.Option("-o", "--output", help="The tagged file to write.")],
    to: ToOption = None,
    lexicon: LexiconOption = None,
    layers: LayersOption = None,
    word_list: WordListOption = None,
    reading: ReadOptions = DETECTED,
) -> None:
    """Tag a file of any size with a saved model, ignoring what it has in the model's layers."""
    from annotator.cli._tagging_process import model_for

    wanted = None if layers is None else beside_the_tag(layers)
    with (
        model_for(model, file, lexicon or (), wanted, word_list) as tagger,
        progress_bar("Tagging") as progress,
    ):
        from annotator.formats._reading import read_documents
        from annotator.formats._writing import write_documents
        from annotator.formats.conllu._columns import for_tagset

        convention = tagger.tagset.contractions if tagger.tagset else ReadOptions.convention
        options = replace(reading, convention=convention)
        notes: list[str] = []

        def documents() -> Iterator[Document]:
            for source in read_documents(file, options, progress):
                document = (
                    source
                    if reading.column or not tagger.labels
                    else for_tagset(source, tagger.labels)
                )
                yield replace(document, sentences=tagger.tag_document(document))
                notes.extend(f"{document.name}: {note}" for note in document.kept.get("notes", ()))

        warnings = write_documents(documents(), output, to, tagset=tagger.tagset)
        print_warnings([*notes, *warnings])


def simulate(
    review: Annotated[list[Path], typer.Option(help="Gold text to replay as the linguist.")],
    train: Annotated[list[Path] | None, typer.Option(help="Text to train on first.")] = None,
    tagger: TaggerOption = DEFAULT_TAGGER,
    evidence: Annotated[
        Evidence, typer.Option(help="With heads, each fix cites its head and that head's head.")
    ] = Evidence.NONE,
    look: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Review only this share of the tokens, by the queue."),
    ] = None,
    spot_check: Annotated[
        int | None, typer.Option(metavar="N", help="After --look, check N random tokens.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Seed of the spot check.")] = 0,
    settings: SetOption = None,
    reading: ReadOptions = DETECTED,
    layers: LayersOption = None,
    word_list: WordListOption = None,
    as_json: JsonOption = False,
) -> None:
    """Replay gold tags as a linguist would correct them, and count the corrections.

    Each sentence is read once from left to right, looking back only where Enter
    stops. The JSON has `tokens`, `corrections`, `corrections_without_learning`,
    `corrections_by_word`, the `stops` that Tab or Enter would make,
    `errors_at_stops`, and the tags `left_wrong` at Enter, which should be 0. With
    --layers, a correction is one value, and `layers` counts each.

    With --look, the queue to a target chooses the tokens, and the tagger re-tags
    the rest. The JSON then has `tokens`, `looked_at`, `corrections`, the whole
    text's `accuracy` afterwards, the model's `estimated_accuracy`, and a spot
    check's `interval`. A token is right only if all its layers are.
    """
    from annotator.formats._word_list_file import word_list_for
    from annotator.review.simulation._by_queue import simulate_looking
    from annotator.review.simulation._replaying import simulate

    if look is None and spot_check is not None:
        raise AnnotatorError("--spot-check needs --look, as a full review leaves no error to find.")
    if look is not None and evidence is not Evidence.NONE:
        raise AnnotatorError("--look cites no evidence. Leave out --evidence.")
    further = beside_the_tag(layers)
    options, words = parse_settings(settings), word_list_for(further, word_list)
    texts = [read_files(each, reading) for each in (train or [], review)]
    with progress_bar("Simulating") as progress:
        create_tagger(tagger, options).obtain(progress)
        given = tagger, options, texts[0], texts[1]
        if look is None:
            cites = evidence is Evidence.HEADS
            result = simulate(
                *given, layers=further, word_list=words, cite_heads=cites, progress=progress
            )
            totals, details = result.totals(), result.details()
        else:
            found = simulate_looking(
                *given,
                look,
                layers=further,
                word_list=words,
                spot_check=spot_check,
                seed=seed,
                progress=progress,
            )
            totals, details = found._asdict(), {}
    if as_json:
        print_json(totals | details)
    else:
        rows = [(name.replace("_", " "), _figure(n)) for name, n in totals.items() if n is not None]
        print_table(("", "Count" if look is None else "Value"), rows)
        if "layers" in details:
            by_layer = [(name, *each.values()) for name, each in details["layers"].items()]
            print_table(("Layer", "Corrections", "Without learning"), by_layer)


def _figure(value: float | tuple[float, float]) -> str:
    if isinstance(value, tuple):
        return " to ".join(map(_figure, value))
    return f"{value:,}" if isinstance(value, int) else f"{value:.2%}"
