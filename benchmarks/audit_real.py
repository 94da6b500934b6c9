"""How many real errors `annotator audit` lists first: tags that Bosque's editors later corrected.

python -m benchmarks.audit_real [tune]

The errors are divided by document. One half is put back into Bosque train and dev, which are then
audited as one file: the held-back half, or with `tune` the half that the ranking was tuned on.
"""

import csv
import json
import random
import sys
import tempfile
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from benchmarks.common import corpus_path, print_table
from benchmarks.history import BASELINE, ROOT, run_in, with_todays_benchmarks

Row = list[str]
Treebank = dict[str, list[Row]]  # each sentence's words, by its id
Errors = dict[tuple[str, int], str]  # the wrong tag, by sentence and token

ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL = range(8)
FIRST = 1000
SEED = 1


def read_bosque() -> Treebank:
    treebank: Treebank = {}
    for part in ("train", "dev"):
        for line in corpus_path(f"bosque-{part}.conllu").read_text("utf-8").split("\n"):
            if line.startswith("# sent_id"):
                rows = treebank[line.partition("=")[2].strip()] = []
            elif line.partition("\t")[0].isdigit():
                rows.append(line.split("\t"))
    return treebank


def past_errors(tune: bool) -> Errors:
    with corpus_path("bosque-past-errors.tsv").open(encoding="utf-8") as file:
        return {
            (each["sent_id"], int(each["id"]) - 1): each["then"]
            for each in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
            if zlib.crc32(each["sent_id"].rpartition("-")[0].encode()) % 2 != tune
        }


def planted(clean: Treebank, errors: Errors) -> Treebank:
    """The other columns stay as corrected, so they contradict the tag more than they once did."""
    noisy = {name: [list(row) for row in rows] for name, rows in clean.items()}
    for (name, token), tag in errors.items():
        noisy[name][token][UPOS] = tag
    return noisy


def made_to_agree(clean: Treebank, errors: Errors) -> Treebank:
    """The opposite extreme: an error takes its lemma, features and relation from a token that
    rightly has its tag, of the same word if there is one. It loses its dependents."""
    donors: defaultdict[object, list[Row]] = defaultdict(list)
    for row in (row for rows in clean.values() for row in rows):
        donors[row[UPOS]].append(row)
        donors[row[FORM].lower(), row[UPOS]].append(row)
    noisy, chance = planted(clean, errors), random.Random(SEED)
    for (name, token), tag in errors.items():
        row = noisy[name][token]
        same_word = donors[row[FORM].lower(), tag]
        donor = chance.choice(same_word or donors[tag])
        row[LEMMA] = donor[LEMMA] if same_word else row[FORM].lower()
        row[XPOS], row[FEATS], row[DEPREL] = donor[XPOS], donor[FEATS], donor[DEPREL]
        for other in noisy[name]:
            if other[HEAD] == row[ID]:
                other[HEAD] = "0"
    return noisy


def words_and_tags(treebank: Treebank) -> Treebank:
    return {
        name: [[row[ID], row[FORM], "_", row[UPOS], *"______"] for row in rows]
        for name, rows in treebank.items()
    }


def audited(tree: Path, treebank: Treebank, file: Path) -> list[dict[str, Any]]:
    blocks = ("".join("\t".join(row) + "\n" for row in rows) for rows in treebank.values())
    file.write_text("\n".join(blocks) + "\n", "utf-8")
    return json.loads(run_in(tree, "-m", "annotator", "audit", file, "--json"))


def figures(findings: Sequence[dict[str, Any]], clean: Treebank, errors: Errors) -> list[object]:
    names, first = list(clean), findings[:FIRST]
    real = [each for each in first if (names[each["sentence"]], each["token"]) in errors]
    mended = sum(
        each["suggested"] == clean[names[each["sentence"]]][each["token"]][UPOS] for each in real
    )

    def word(finding: dict[str, Any]) -> object:
        return finding["form"].lower(), finding["tag"], finding["suggested"]

    def line(finding: dict[str, Any]) -> object:
        return finding.get("group", word(finding))

    lines = set(map(line, real))
    on_them = sum(line(each) in lines for each in first)
    return [len(real), mended, len(set(map(word, real))), len(lines), on_them]


def main(tune: bool) -> None:
    clean, errors = read_bosque(), past_errors(tune)
    noisy = planted(clean, errors)

    def rows(folder: Path) -> Iterator[list[object]]:
        baseline = with_todays_benchmarks(BASELINE, folder / BASELINE)
        runs = [
            (BASELINE, baseline, "all, as corrected", noisy),
            ("this", ROOT, "words and tags", words_and_tags(noisy)),
            ("this", ROOT, "all, as corrected", noisy),
            ("this", ROOT, "all, made to agree", made_to_agree(clean, errors)),
        ]
        for version, tree, columns, treebank in runs:
            findings = audited(tree, treebank, folder / "bosque.conllu")
            yield [version, columns, *figures(findings, clean, errors)]

    print(f"{len(errors)} errors. Of those among the first {FIRST} findings:\n")
    header = ["Version", "Columns", "Errors", "Rightly proposed", "Lines by word", "Lines"]
    with tempfile.TemporaryDirectory() as name:
        print_table([*header, "Findings on those lines"], rows(Path(name)))


if __name__ == "__main__":
    main(sys.argv[1:] == ["tune"])
