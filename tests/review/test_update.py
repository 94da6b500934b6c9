"""Taking in a changed file."""

import json
import os
import random
import re
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import annotator
from annotator._errors import AnnotatorError
from annotator.cli._main import app
from annotator.corpus._contractions import shipped_contractions
from annotator.formats._choices import ChoicesReport, ImportChoices, apply_choices
from annotator.formats._reading import ReadOptions, read_documents
from annotator.formats.editing._rejoining import rejoins
from annotator.review.merging._conflicts import conflicts_in, resolve
from annotator.review.merging._dropped import dropped_sentences, recover
from annotator.review.merging._files import plan_update
from annotator.review.operations import _decisions, _tokens
from annotator.review.operations._operation import carry_out
from annotator.review.transfer._exporting import export_project
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.store._records import Citation
from annotator.store.merging._alignment import Line, Stretch, align
from benchmarks.update import Trial
from tests.projects import sentences_of, work_of_the_linguist

FORMATS = Path(__file__).parents[1] / "fixtures" / "formats"
TEXT = """\
O/D moinho/N parou/VB-D ./.
A/D-F roda/N que/C girava/VB-D quebrou/VB-D ./.
Ninguém/Q veio/VB-D do/P+D rio/N ./.
Choveu/VB-D muito/Q depois/ADV ./.
"""


@pytest.fixture
def project(site):
    return site.project


@pytest.fixture
def file(project, tmp_path):
    (tmp_path / "raw.txt").write_text(TEXT, "utf-8")
    import_documents(project, read_documents(tmp_path / "raw.txt"), "suggested")
    return tmp_path / "raw.txt"


def update(project, path, text=None):
    if text is not None:
        path.write_text(text, "utf-8")
    plan = plan_update(project, [path])
    carry_out(project, plan.operation())
    result = plan.to_json()
    return result["taken"], result["kept"], result["conflicts"]


def do(project, operation, number, *arguments):
    carry_out(project, operation(sentences_of(project)[number], *arguments))


def exported(project, path):
    export_project(project, path.with_name(f"out{path.suffix}"))
    return path.with_name(f"out{path.suffix}").read_text("utf-8")


def undo(project):
    project.history.undo(project.history.next_undo(), project.person)


def test_both_sides_changes_stand_and_it_is_one_step_to_undo(project, file):
    do(project, _decisions.fix, 1, 2, "WPRO")
    do(project, _decisions.toggle_evidence, 1, 2, Citation(1))
    do(project, _decisions.set_note, 1, 2, "relativa")
    do(project, _decisions.fix, 3, 1, "ADV")
    before = work_of_the_linguist(project)
    new = "Era/SR-D tarde/ADV ./.\n" + TEXT.replace(
        "A/D-F roda/N", "A/D-F velha/ADJ-F roda/NPR"
    ).replace("muito/Q", "muito/N")
    assert update(project, file, new) == (3, 1, 1)
    assert exported(project, file) == new.replace("que/C", "que/WPRO").replace(
        "muito/N", "muito/ADV"
    )
    moved = sentences_of(project)[2]
    assert (moved.number, moved.decisions[3].evidence, moved.note_on(3)) == (
        3,
        (Citation(2),),
        "relativa",
    )
    [conflict] = conflicts_in(project)
    assert [each.tag for each in conflict.opinions] == ["ADV", "N"]
    assert "1 conflict is still open" in export_project(project, file.with_name("out.txt"))[-1]
    assert (update(project, file), project.history.next_undo().kind) == ((0, 0, 0), "update")
    undo(project)
    assert (work_of_the_linguist(project), conflicts_in(project)) == (before, [])
    assert update(project, file) == (3, 1, 1)
    carry_out(project, resolve(conflicts_in(project)[0].sentence, 1, "N"))
    assert (sentences_of(project)[4].pins(), conflicts_in(project)) == ({1: "N"}, [])


def test_earlier_edits_can_still_be_undone_after_an_update(project, file, site):
    ana = site.as_person("ana")
    do(ana, _decisions.fix, 1, 2, "WPRO")
    do(ana, _tokens.join_with_next_sentence, 2, 0)
    new = "Era/SR-D tarde/ADV ./.\n" * 2 + TEXT
    update(project, file, new)
    undo(ana)
    undo(ana)
    assert exported(project, file) == new
    assert [each.position for each in sentences_of(project)] == [0, 1, 2, 3, 4, 5]


def test_dropped_sentences_are_listed_and_come_back_with_their_work(project, file):
    for number in (0, 1):
        do(project, _decisions.fix, number, 1, "NPR")
    before, lines = work_of_the_linguist(project), TEXT.splitlines(keepends=True)
    update(project, file, "".join(lines[2:]))
    assert (
        exported(project, file),
        project.documents[1].verified,
        project.layer("tag").decisions.tallies()[1],
    ) == ("".join(lines[2:]), 0, [])
    dropped = dropped_sentences(project)
    assert [(each.text[0], each.has_work) for each in dropped] == [("O", True), ("A", True)]
    carry_out(project, recover(dropped))
    assert (work_of_the_linguist(project), dropped_sentences(project)) == (before, [])
    update(project, file, "".join(lines[2:]).replace("veio/VB-D", "veio/N"))
    assert [each.tags[1] for each in sentences_of(project)] == ["NPR", "NPR", "N", "Q"]
    undo(project)
    undo(project)
    assert update(project, file, TEXT) == (0, 2, 0)  # the file has them again
    assert work_of_the_linguist(project) == before


def test_the_linguists_changes_of_tokens_are_made_again(project, file):
    do(project, _tokens.replace_tokens, 2, _tokens.Replacement(2, 3, ["de", "o"], ["P", "D"]))
    do(project, _tokens.split_sentence, 1, 4)
    do(project, _tokens.replace_tokens, 4, _tokens.Replacement(1, 2, ["mui"], ["Q"]))
    new = TEXT.replace("rio/N", "rio/NPR").replace("roda/N", "nora/N").replace("muito", "bastante")
    assert update(project, file, new)[2] == 1
    expected = new.replace("do/P+D", "de/P o/D").replace(" quebrou", "\nquebrou")
    assert exported(project, file) == expected
    assert "“mui”" in conflicts_in(project)[0].opinions[1].note


def test_work_follows_the_files_splits_and_joins(project, file):
    for number, token in ((0, 1), (1, 4), (2, 2)):
        do(project, _decisions.fix, number, token, "NPR")
    new = (
        TEXT.replace("./.\nA/", "./. A/")
        .replace(" quebrou", "\nquebrou")
        .replace("do/P+D", "de/P o/D")
    )
    assert update(project, file, new)[1:] == (2, 1)
    assert [each.pins() for each in sentences_of(project)] == [{1: "NPR"}, {0: "NPR"}, {}, {}]
    [conflict] = conflicts_in(project)
    assert [(each.tag, each.note) for each in conflict.opinions] == [
        ("P", ""),
        ("NPR", "This was given when the word was “do”."),
    ]
    carry_out(project, resolve(conflict.sentence, conflict.token, None))
    assert (sentences_of(project)[2].pins(), conflicts_in(project)) == ({2: "P"}, [])


def test_a_value_that_loses_its_word_is_shown_before_the_update(project, file):
    do(project, _decisions.fix, 3, 2, "NPR")
    file.write_text(TEXT.replace("muito/Q depois/ADV", "muitodepois/Q"), "utf-8")
    [conflict] = plan_update(project, [file]).to_json()["in_conflict"]
    assert (conflict["ours"], conflict["theirs"]) == ("depois/NPR", "Q")


def test_tokens_that_the_file_ousted_can_be_chosen_back(project, file):
    do(project, _tokens.replace_tokens, 2, _tokens.Replacement(2, 3, ["de", "o"], ["P", "D"]))
    do(project, _decisions.fix, 2, 3, "DEM")
    do(project, _decisions.toggle_evidence, 2, 3, Citation(4))
    do(project, _tokens.replace_tokens, 3, _tokens.Replacement(1, 2, ["mui"], ["Q"]))
    ours = exported(project, file)
    new = TEXT.replace("do/P+D", "dho/P+D-F").replace("muito", "muyto")
    assert (update(project, file, new)[2], exported(project, file)) == (2, new)
    for _ in range(2):
        first = conflicts_in(project)[0]
        carry_out(project, resolve(first.sentence, first.token, first.opinions[1].choice))
    assert (exported(project, file), conflicts_in(project)) == (ours, [])
    assert sentences_of(project)[2].decisions[3].evidence == (Citation(4),)


@pytest.mark.parametrize("words", [("muito", "alto"), ("alto", "demais"), ("al", "to")])
@pytest.mark.parametrize("is_contraction", [False, True])
def test_a_retyped_token_is_made_again_as_it_was_made(project, tmp_path, words, is_contraction):
    path, old = tmp_path / "raw.conllu", conllu(("a", "Um/DET muro/NOUN alto/ADJ caiu/VERB"))
    path.write_text(old, "utf-8")
    import_documents(project, read_documents(path), "suggested")
    retyping = _tokens.Replacement(2, 3, words, ["ADJ"] * 2, is_contraction)
    do(project, _tokens.replace_tokens, 0, retyping)
    ours = exported(project, path)
    assert update(project, path, old.replace("DET", "NUM"))[2] == 0
    assert exported(project, path) == ours.replace("DET", "NUM")
    update(project, path, old.replace("\talto\talto", "\tvelho\talto"))
    assert "\tmuro\tmuro\tNOUN" in exported(project, path) and "velho" in exported(project, path)
    [conflict] = conflicts_in(project)
    carry_out(project, resolve(conflict.sentence, conflict.token, conflict.opinions[1].choice))
    assert sentences_of(project)[0].words == ["Um", "muro", *words, "caiu"]
    assert ("3-4\t" in exported(project, path)) == is_contraction


def test_contractions_rejoined_throughout_a_treebank_stay_so(corpora, tmp_path):
    blocks = (corpora / "porttinari-dev.conllu").read_text("utf-8").split("\n\n")
    text = "".join(f"{each}\n\n" for each in blocks if len(re.findall(r"\n\d+-", each)) > 2)
    (path := tmp_path / "raw.conllu").write_text(text, "utf-8")

    def plan(sentence):
        found = rejoins("conllu", sentence.source(), shipped_contractions())
        return [_tokens.Replacement(*each, contraction=True) for each in found]

    with Project(tmp_path / "p.annotator", create=True) as project:
        import_documents(project, read_documents(path), "suggested")
        outcome = _tokens.Outcome([], [])
        carry_out(project, _tokens.replace_everywhere(project.documents, plan, outcome))
        ours = exported(project, path)
        assert len(outcome.made) > 300
        assert update(project, path, text.replace("\tPUNCT\t", "\tSYM\t"))[2] == 0
        assert exported(project, path) == ours.replace("\tPUNCT\t", "\tSYM\t")


def test_a_word_added_in_edictor_stays_with_its_own_original(project, tmp_path):
    old, path = (FORMATS / "edictor.xml").read_text("utf-8"), tmp_path / "raw.xml"
    path.write_text(old, "utf-8")
    import_documents(project, read_documents(path), "suggested")
    [(number, at)] = [
        (n, s.words.index("ontem"))
        for n, s in enumerate(sentences_of(project))
        if "ontem" in s.words
    ]
    retyping = _tokens.Replacement(at, at + 1, ["ante", "ontem"], ["P", "ADV"])
    do(project, _tokens.replace_tokens, number, retyping)
    ours = exported(project, path)
    update(project, path, old.replace('v="VB-D"', 'v="VB-P"'))
    assert exported(project, path) == ours.replace('v="VB-D"', 'v="VB-P"') != ours


@pytest.mark.parametrize("seed", range(int(os.environ.get("ANNOTATOR_RANDOM_SESSIONS", 6))))
@pytest.mark.parametrize("name", ["tree.conllu", "edictor.xml", "slashes-cp1252.txt"])
@pytest.mark.parametrize("from_export", [False, True])
def test_changes_of_tokens_are_neither_lost_nor_made_twice(tmp_path, name, seed, from_export):
    chance, path, out = random.Random(seed), tmp_path / name, tmp_path / f"out-{name}"
    path.write_bytes((FORMATS / name).read_bytes())
    with Project(tmp_path / "p.annotator", create=True) as project:
        import_documents(project, read_documents(path), "suggested")
        for step in range(4):
            seen = chance.choice(sentences_of(project, path.stem))
            at = chance.randrange(len(seen.words))
            word, count = seen.words[at], chance.choice([1, 1, 2])
            words = chance.choice([[f"novo{step}", word], [word, f"novo{step}"], [f"{word}zz"]])
            change = _tokens.Replacement(at, at + count, words, [seen.tags[at]] * len(words))
            with suppress(AnnotatorError, ValueError):
                carry_out(project, _tokens.replace_tokens(seen, change))
        before = [each.words for each in sentences_of(project, path.stem)]
        export_project(project, out)
        path.write_bytes((out if from_export else path).read_bytes() + b"\n\n")
        update(project, path)
        assert [each.words for each in sentences_of(project, path.stem)] == before
        assert [(each.sentence.words, each.sentence.rivals) for each in conflicts_in(project)] == []


@pytest.mark.parametrize("spelling", ["girava", "gyrava"])
def test_a_split_sentence_that_was_dropped_returns_with_both_halves(project, file, spelling):
    for token in (1, 4):
        do(project, _decisions.fix, 1, token, "NPR")
    do(project, _tokens.split_sentence, 1, 3)
    ours = exported(project, file)
    update(project, file, TEXT.replace(TEXT.splitlines(keepends=True)[1], ""))
    update(project, file, TEXT.replace("girava", spelling))
    assert exported(project, file) == ours.replace("girava", spelling)
    assert (dropped_sentences(project), conflicts_in(project)) == ([], [])


def test_old_spellings_and_cuts_that_the_file_makes_too_are_no_conflict(project, file):
    update(project, file, old := TEXT.replace("rio/N", "hũũ/N").replace("que/C", ",/, e/CONJ"))
    do(project, _decisions.fix, 2, 3, "NPR")
    do(project, _tokens.split_sentence, 1, 3)
    new = old.replace("hũũ", "huum").replace(",/, e/CONJ girava", "./.\nGirava")
    assert update(project, file, new)[2] == 0
    assert exported(project, file) == new.replace("huum/N", "huum/NPR")


@pytest.mark.parametrize("gone", [0, 1, 2])
def test_a_dropped_sentence_is_parted_from_those_that_it_was_joined_to(project, file, gone):
    for number in range(3):
        do(project, _decisions.fix, number, 1, "NPR")
        do(project, _decisions.toggle_evidence, number, 1, Citation(0))
        do(project, _decisions.set_note, number, 1, f"nota {number}")
    apart, fixed = work_of_the_linguist(project), exported(project, file)
    for _ in range(2):
        do(project, _tokens.join_with_next_sentence, 0, 0)
    joined, lines = work_of_the_linguist(project), TEXT.splitlines(keepends=True)
    update(project, file, TEXT.replace(lines[gone], ""))
    assert exported(project, file).split() == fixed.replace(fixed.splitlines()[gone], "").split()
    [dropped] = dropped_sentences(project)
    assert (dropped.text[0], dropped.has_work, conflicts_in(project)) == (lines[gone][0], True, [])
    carry_out(project, recover([dropped]))
    assert exported(project, file).split() == fixed.split()
    notes = [note.text for each in sentences_of(project) for note in each.notes.values()]
    assert notes == ["nota 0", "nota 1", "nota 2"]
    assert gone != 1 or [each.pins() for each in sentences_of(project)[:3]] == [{1: "NPR"}] * 3
    undo(project)
    undo(project)
    assert work_of_the_linguist(project) == joined != apart


@pytest.mark.parametrize("number", [0, 1, 3])
@pytest.mark.parametrize("is_recovered", [False, True])
def test_a_sentence_that_returns_is_not_doubled(project, file, number, is_recovered):
    do(project, _decisions.fix, number, 1, "NPR")
    fixed = exported(project, file)
    update(project, file, TEXT.replace(TEXT.splitlines(keepends=True)[number], ""))
    if is_recovered:
        carry_out(project, recover(dropped_sentences(project)))
    update(project, file, TEXT.replace("parou", "paroo"))
    assert (exported(project, file), dropped_sentences(project)) == (
        fixed.replace("parou", "paroo"),
        [],
    )
    assert [each.position for each in sentences_of(project)] == [0, 1, 2, 3]


def conllu(*sentences):
    return "".join(
        f"# sent_id = {id_}\n"
        + "".join(
            f"{n}\t{w}\t{w.lower()}\t{t}" + "\t_" * 6 + "\n"
            for n, (w, t) in enumerate((e.split("/") for e in line.split()), 1)
        )
        + "\n"
        for id_, line in sentences
    )


def test_ids_tell_twins_apart_and_layers_are_merged(project, tmp_path):
    path, twin, other = tmp_path / "raw.conllu", "Sim/ADV ./PUNCT", "Rios/NOUN sobem/VERB"
    path.write_text(conllu(("a", twin), ("b", other), ("c", twin)), "utf-8")
    import_documents(project, read_documents(path), "gold", layers=["lemma"])
    do(project, _decisions.fix, 2, 0, "INTJ")
    carry_out(project, _decisions.fix(project.sentences_of("lemma").get(2), 0, "rio"))
    new = conllu(("c", twin), ("b", other), ("a", twin)).replace("\tsobem\tVERB", "\tsubir\tVERB")
    assert update(project, path, new) == (1, 2, 0)
    assert exported(project, path) == new.replace("ADV", "INTJ", 1).replace("\trios", "\trio")


def test_a_file_is_read_as_it_was_at_its_import(project, tmp_path):
    path = tmp_path / "raw.txt"
    path.write_text("O/art rio/n\n", "latin-1")
    documents = read_documents(path, ReadOptions(encoding="latin-1"))
    choices = ImportChoices({"art": "D", "n": "N", "prop": "NPR"})
    import_documents(project, [apply_choices(each, choices, ChoicesReport()) for each in documents])
    assert update(project, path, "O/art rio/prop\n") == (1, 0, 0)
    assert sentences_of(project)[0].pins() == {0: "D", 1: "NPR"}


@pytest.mark.parametrize(
    ("name", "word"),
    [
        *(("carta.xml", "Ficou"), ("debate.xml", "cheio"), ("edictor.xml", "ontem")),
        *(("cohorts.cg", "parou"), ("extract.cg", "largo"), ("lying.ad", "vila")),
        *(("feira.vrt", "quatro"), ("planilha.csv", "pagou"), ("tree.conllu", "ficou")),
        *(("lemmas.psd", "voaram"), ("prose.txt", "soube"), ("slashes-cp1252.txt", "colher")),
    ],
)
def test_in_any_format_an_update_equals_a_fresh_import_with_the_same_fix(tmp_path, name, word):
    old = (FORMATS / name).read_bytes()
    new, path, exports = old.replace(word.encode(), f"{word}zz".encode()), tmp_path / name, []
    for first in (old, new):
        path.write_bytes(first)
        with annotator.open_project(tmp_path / f"{len(exports)}.annotator", create=True) as project:
            project.add(path, "suggested")
            [document] = project.documents()
            project.correct(document, 0, 0, next(project.sentences(document)).tags[-1] or "N")
            path.write_bytes(new)
            assert bool(project.update(path)["taken"]) == (first == old)
            project.export(out := tmp_path / f"out{len(exports)}")
            exports.append([each.read_bytes() for each in out.iterdir()])
    assert exports[0] == exports[1] and f"{word}zz".encode() in exports[0][0]


def test_a_file_is_known_by_its_text_and_a_stranger_is_refused(project, file):
    assert update(project, file.with_name("v2.txt"), TEXT.replace("rio/N", "rio/NPR")) == (1, 0, 0)
    with pytest.raises(AnnotatorError, match="No document of the project"):
        update(project, file.with_name("other.txt"), "Outra/ADJ coisa/N ./.\n")
    with pytest.raises(AnnotatorError, match="It reads as CoNLL-U"):
        update(project, file.with_suffix(".conllu"), conllu(("a", "Sim/ADV")))


def test_importing_a_changed_file_offers_the_update(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, text=None):
        if text:
            (tmp_path / "carta.txt").write_text(text, "utf-8")
        return CliRunner().invoke(app, line.split(), catch_exceptions=False)

    for name in ("p", "q"):
        run(f"import {name}.annotator carta.txt", "O moinho paroo. A roda quebrou.\n")
    again = run("import q.annotator carta.txt", new := "O moinho parou. A roda quebrou.\n")
    assert "annotator update q.annotator" in again.stderr
    untouched = (tmp_path / "p.annotator").read_bytes()
    assert json.loads(run("update p.annotator carta.txt --dry-run --json").stdout)["taken"] == 1
    assert (tmp_path / "p.annotator").read_bytes() == untouched
    assert "Values taken: 1." in run("update p.annotator carta.txt").stdout
    run("export p.annotator out.txt --to text")
    assert (tmp_path / "out.txt").read_text("utf-8") == new


@given(st.lists(st.integers(0, 3), min_size=4, max_size=30), st.data())
def test_repeated_sentences_keep_their_order(kinds, data):
    old = [Line(None, f"frase\t{'xyzw'[kind] * 9}") for kind in kinds]
    at = data.draw(st.integers(0, len(old)))
    new = [*old[:at], Line(None, "outra\tcoisa"), *old[at:]]
    places = [n + (n >= at) for n in range(len(old))]
    assert align(old, new) == [
        Stretch(range(a, a + 1), range(b, b + 1)) for a, b in enumerate(places)
    ]


def test_a_real_treebank_keeps_both_sides_thousand_changes(corpora, tmp_path):
    trial = Trial(corpora / "porttinari-dev.conllu", tmp_path)
    figures = trial.run()
    assert figures["Missing"] == figures["Changed that should not be"] == figures["Conflicts"] == 0
    assert figures["Fixes in dropped sentences"] == figures["Of those, recovered"] > 0
    assert (figures["Sentences dropped"], figures["Sentences added"]) == (20, 20)
