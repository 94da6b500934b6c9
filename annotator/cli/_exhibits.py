"""What the analysis commands share: reading tagged text and printing tables."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from annotator._errors import AnnotatorError, InputError
from annotator.cli._common import print_warnings
from annotator.corpus._layers import TAG, parse_layers
from annotator.formats._options import ReadOptions

if TYPE_CHECKING:
    from annotator.analysis._report import Exhibit
    from annotator.review.workbench._pairing import Version
    from annotator.taggers._protocol import Example

SeedOption = Annotated[int, typer.Option("--seed", help="Decides how sentences go into folds.")]
LayerOption = Annotated[
    str, typer.Option("--layer", help="Work on norm, xpos, feats or lemma, in place of the tags.")
]
WhereOption = Annotated[
    list[str] | None,
    typer.Option(metavar="FIELD=VALUE", help="Only such texts, as in date=1500-1599."),
]


def one_layer(name: str) -> str:
    layer, *more = parse_layers(name)
    if more:
        raise AnnotatorError("--layer takes one layer.")
    return layer


class ExampleReader(NamedTuple):
    """How to read, and what the taggers that will train on the text can use."""

    options: ReadOptions
    phrases: bool = False
    untagged: bool = False
    layers: tuple[str, ...] = ()
    layer: str = TAG  # whose values to take as the tags
    spelt: bool = False  # see `read_versions`
    witnesses: bool = False  # likewise

    def versions(self, path: Path) -> "list[Version]":
        from annotator.review.workbench._colleague import read_versions

        versions = read_versions(
            path,
            self.options,
            phrases=self.phrases,
            layer=self.layer,
            layers=self.layers,
            spelt=self.spelt,
            witnesses=self.witnesses,
            tell=lambda remark: print_warnings([remark]),
        )
        has_tags = any(any(each.tags) for one in versions for each in one.sentences)
        if not (has_tags or self.untagged or self.layers):
            remedy = "Give tagged text, or name its tag column with --column."
            if self.layer != TAG:
                raise InputError(str(path), None, f"It has no {self.layer}.", "Leave out --layer.")
            raise InputError(str(path), None, "It has no tags.", remedy)
        return versions

    def examples(self, paths: Sequence[Path], *, to_train: bool = False) -> "list[Example]":
        """A project's held-out documents are never trained on."""
        versions = (version for path in paths for version in self.versions(path))
        kept = (version for version in versions if not (to_train and version.held_out))
        return [example for version in kept for example in version.sentences]


def print_exhibits(exhibits: "Sequence[Exhibit]") -> None:
    """The tables, never wrapped, since that would cut figures in two. Charts are left out."""
    from annotator.analysis._table import Table

    for table in exhibits:
        if isinstance(table, Table):
            typer.echo(table.title)
            rows = [table.header(), *table.formatted()]
            widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
            justify = [str.ljust if each.kind == "text" else str.rjust for each in table.columns]
            for row in rows:
                cells = zip(justify, row, widths, strict=True)
                typer.echo("  ".join(pad(cell, width) for pad, cell, width in cells).rstrip())
            typer.echo(f"{table.note}\n" if table.note else "")
