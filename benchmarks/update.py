"""Updating a treebank: 500 fixes against 500 changes, and a million tokens beside an import."""

import argparse
import json
import os
import random
import re
import tempfile
from pathlib import Path

from annotator.formats._reading import read_documents
from annotator.review.merging._dropped import dropped_sentences, recover
from annotator.review.merging._files import plan_update
from annotator.review.operations._decisions import retag
from annotator.review.operations._operation import carry_out
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.store._records import Place
from benchmarks import history
from benchmarks.common import corpus_path, print_table, timed

CHANGES, SENTENCES = 500, 20
_WORD_LINE = re.compile(r"\d+\t")


class Trial:
    """The file's last sentences are held back, to be the added ones."""

    def __init__(self, treebank: Path, folder: Path, copies: int = 1, ids: bool = True) -> None:
        blocks = treebank.read_text("utf-8").strip().split("\n\n")
        added, blocks = blocks[-SENTENCES:], blocks[:-SENTENCES]
        blocks = [re.sub(r"(# sent_id = .*)", rf"\1.{n}", b) for n in range(copies) for b in blocks]
        if not ids:
            added, blocks = ([re.sub(r"# sent_id.*\n", "", b) for b in s] for s in (added, blocks))
        self.folder, chance = folder, random.Random(0)
        self.old, self.new = folder / "old" / treebank.name, folder / "new" / treebank.name
        tags = [_tags(block) for block in blocks]
        places = chance.sample(
            [(s, t) for s, its in enumerate(tags) for t in range(len(its))], 2 * CHANGES
        )
        changed = {(s, t): "X" if tags[s][t] != "X" else "SYM" for s, t in places}
        self.fixes = {place: changed[place] for place in places[:CHANGES]}
        self.dropped = set(chance.sample(range(len(blocks)), SENTENCES))
        theirs = {place: changed[place] for place in places[CHANGES:]}
        order = [at for at in range(len(blocks)) if at not in self.dropped]
        for at in range(len(blocks), len(blocks) + SENTENCES):
            order.insert(chance.randrange(len(order)), at)
        self._write(self.old, blocks, {}, range(len(blocks)))
        self._write(self.new, blocks + added, theirs, order)
        self._write(folder / "expected" / treebank.name, blocks + added, changed, order)
        self._changed = [(order.index(s), t) for s, t in changed if s not in self.dropped]

    def _write(self, path: Path, blocks: list[str], changes: dict, order) -> None:
        blocks = list(blocks)
        for (sentence, token), tag in changes.items():
            lines = blocks[sentence].split("\n")
            at = [n for n, line in enumerate(lines) if _WORD_LINE.match(line)][token]
            cells = lines[at].split("\t")
            lines[at] = "\t".join([*cells[:3], tag, *cells[4:]])
            blocks[sentence] = "\n".join(lines)
        path.parent.mkdir(exist_ok=True)
        path.write_text("".join(f"{blocks[at]}\n\n" for at in order), "utf-8")

    def fix(self, project: Project) -> None:
        fixes = [(Place(sentence + 1, token), tag) for (sentence, token), tag in self.fixes.items()]
        carry_out(project, retag(fixes))

    def run(self) -> dict[str, int]:
        with Project(self.folder / "trial.annotator", create=True) as project:
            import_documents(project, read_documents(self.old), "suggested")
            self.fix(project)
            plan = plan_update(project, [self.new])
            carry_out(project, plan.operation())
            figures = self.check(project, plan.to_json())
            carry_out(project, recover(dropped_sentences(project)))
            back = {
                (s.id - 1, t): tag for s in project.sentences.scan(1) for t, tag in s.pins().items()
            }
        aside = [place for place in self.fixes if place[0] in self.dropped]
        return figures | {
            "Fixes in dropped sentences": len(aside),
            "Of those, recovered": sum(back.get(place) == self.fixes[place] for place in aside),
        }

    def check(self, project: Project, result: dict) -> dict[str, int]:
        expected = [*next(read_documents(self.folder / "expected" / self.old.name)).sentences]
        found = list(project.sentences.bare.scan(1))
        wrong = {
            (at, token)
            for at, (right, own) in enumerate(zip(expected, found, strict=True))
            for token in range(len(right.words))
            if (right.words[token], right.tags[token]) != (own.words[token], own.tags[token])
        }
        return {
            "Taken": result["taken"],
            "Kept": result["kept"],
            "Conflicts": result["conflicts"],
            "Missing": len(wrong.intersection(self._changed)),
            "Changed that should not be": len(wrong.difference(self._changed)),
            "Sentences dropped": len(result["dropped"]),
            "Sentences added": result["added"],
        }


def _tags(block: str) -> list[str]:
    return [line.split("\t")[3] for line in block.split("\n") if _WORD_LINE.match(line)]


def at_scale(trial: Trial, layers: tuple[str, ...]) -> list[object]:
    """Both as commands, start-up included."""

    def command(*arguments: object) -> tuple[str, float]:
        return timed(lambda: history.run_in(history.ROOT, "-m", "annotator", *arguments, "--json"))

    path = trial.folder / f"large{len(layers)}.annotator"
    imported, importing = command("import", path, trial.old, "--as", "suggested", *layers)
    with Project(path) as project:
        trial.fix(project)
    result, updating = command("update", path, trial.new)
    with Project(path) as project:
        figures = trial.check(project, json.loads(result))
    wrong = figures["Missing"] + figures["Changed that should not be"]
    times = (f"{importing:.1f}", f"{updating:.1f}", f"{updating / importing:.2f}")
    return [f"{json.loads(imported)['tokens']:,}", *times, wrong]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--copies", type=int, default=62, help="of the treebank, for the large trial"
    )
    asked, treebank, rows = parser.parse_args(), corpus_path("porttinari-dev.conllu"), []
    with tempfile.TemporaryDirectory() as name:
        os.environ["ANNOTATOR_HOME"] = name
        print_table(("", ""), Trial(treebank, Path(name)).run().items())
        for title, ids, layers in (
            ("By id", True, ()),
            ("By id, with lemmas and features", True, ("--layers", "feats,lemma")),
            ("With no ids", False, ()),
        ):
            folder = Path(tempfile.mkdtemp(dir=name))
            rows.append([title, *at_scale(Trial(treebank, folder, asked.copies, ids), layers)])
    print_table(("", "Tokens", "Import, s", "Update, s", "Ratio", "Wrong values"), rows)


if __name__ == "__main__":
    main()
