import gzip
import io
import unicodedata
import zipfile

import pytest

from annotator._errors import AnnotatorError, Cancelled, InputError
from annotator.formats._details import details, read_layers
from annotator.formats._reading import read_documents
from annotator.formats.io import _limits
from tests.formats.helper import READABLE, SAMPLES, load, pairs, saved, shown

RIGHT = {
    "kept.conllu": (
        "conllu",
        "Vendeu/VERB 20 000/NUM sacos/NOUN de/ADP o/DET trigo/NOUN novo/ADJ ./PUNCT",
        "Assine/VERB aqui/ADV _",
    ),
    "slashes-cp1252.txt": (
        "slash",
        "Junte/VB-I 1/2/NUM colher/N e/ou/CONJ (/( mel/N )/(",
        "“/QT Dir-lhe-ei/VB-R!CL a/D-F razão/N ”/QT ./.",
    ),
    "prose.txt": (
        "text",
        "O Sr. Prior pagou R$ 1.250,50 em 20/12 e/ou em o dia seguinte .",
        "Ninguém soube dizer lhe porquê .",
        "— Volto já 😀",
    ),
    "extract.cg": (
        "visl",
        "Choveu/V em/PRP o/DET largo/N São=Bento/PROP ./PU",
        "Subiu/V 3/NUM %/N ./PU",
    ),
    "trees.psd": ("penn", "Saiu/VB-D d@/P @a/D-F vila/N ./."),
    "edictor.xml": ("edictor", "Ele/PRO chegou/VB-D ontem/ADV ./."),
    "emoji.ann": ("brat", "😂/XX chegou/VB-D cedo/ADV", "Gostei/VB-D muito/Q"),
    "emoji.txt": ("brat", "😂/XX chegou/VB-D cedo/ADV", "Gostei/VB-D muito/Q"),
    "notes.ann": (
        "brat",
        "Dir/VB-R - lhe/CL - ei/VB-R já/ADV",
        "São/NPR Paulo/NPR parou/VB-D , enfim",
    ),
    "feira.vrt": (
        "vertical",
        "A/DET feira/NOUN não/ADV abriu/VERB ./PUNCT",
        'Três/NUM </SYM quatro/NUM "/PUNCT &/SYM',
        "Choveu/VERB ./PUNCT",
    ),
    "planilha.csv": (
        "csv",
        "Então/ADV ,/PU João/NPROP pagou/V 1,50/NUM",
        '"/PU Até/PREP amanhã/ADV',
    ),
}


@pytest.mark.parametrize("name", RIGHT)
def test_samples_read_right_with_no_options(name):
    document = load(SAMPLES / name)
    assert (document.format, *shown(document)) == RIGHT[name]


HABITS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "nfd": lambda text: unicodedata.normalize("NFD", text).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "padded": lambda text: f"\n\n{text}\n\n\n".encode(),
    "unended": lambda text: text.rstrip("\n").encode(),
}


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("name", [name for name in READABLE if not name.endswith(".ann")])
def test_how_a_file_was_saved_and_named_does_not_matter(name, habit, tmp_path):
    clean = load(SAMPLES / name)
    text = (SAMPLES / name).read_text(encoding=clean.kept["encoding"])
    document = load(saved(tmp_path, "corpus", HABITS[habit](text)))
    assert (document.format, pairs(document)) == (clean.format, pairs(clean))


@pytest.mark.parametrize("encoding", ["latin-1", "cp1252", "mac-roman", "cp850"])
def test_eight_bit_encodings(encoding, tmp_path):
    line = "A_ART ação_N é_V ótima_ADJ à_PREP mãe_N"
    assert shown(load(saved(tmp_path, "a.txt", line.encode(encoding)))) == [line.replace("_", "/")]


def test_the_first_accent_may_come_late(tmp_path):
    content = b"o_ART mar_N\n" * 50_000 + "o_ART pão_N\n".encode("latin-1")
    assert load(saved(tmp_path, "a.txt", content)).sentences[-1].words == ["o", "pão"]


TABLES = {
    "semicolons and a title": "Corpus de teste;\n;\nPalavra;Etiqueta\nOi;IN\n,;PU\n;\nSim;ADV\n",
    "declared separator": "sep=;\nword;tag\nOi;IN\n,;PU\n\nSim;ADV\n",
    "no heading": 'Oi,IN\n",",PU\n\nSim,ADV\n',
    "an unquoted comma": "word,tag\nOi,IN\n,,PU\n\nSim,ADV\n",
    "tag first": "tag\tword\nIN\tOi\nPU\t,\n\nADV\tSim\n",
    "sentence on its first row only": 'Sentence #,Word,POS\nS 1,Oi,IN\n,",",PU\nS 2,Sim,ADV\n',
    "empty rows in a sentence": "frase;forma;classe\n1;Oi;IN\n;;\n1;,;PU\n2;Sim;ADV\n",
    "numbered tokens": "id\tform\tupos\n1\tOi\tIN\n2\t,\tPU\n1\tSim\tADV\n",
    "numbered without a heading": "1\tOi\toi\tIN\n2\t,\t,\tPU\n\n1\tSim\tsim\tADV\n",
    "CoNLL-U as a table": "ID;FORM;UPOS\n# text = Oi,\n1-2;Oi,;_\n1;Oi;IN\n2;,;PU\n1;Sim;ADV\n",
    "identifiers with dots": "id;word;tag\n1.1;Oi;IN\n1.2;,;PU\n\n2.1;Sim;ADV\n",
    "a note of two lines": 'word,tag,note\nOi,IN,"a\nb"\n",",PU,\n\nSim,ADV,\n',
    "a note with a tab": 'word\ttag\tnote\nOi\tIN\t"a\tb"\n,\tPU\t"c\nd"\n\nSim\tADV\t\n',
    "quoted by a spreadsheet": 'Oi\tIN\n","\tPU\n\t\nSim\tADV\n',
    "spaces": "Oi IN\n, PU\n\nSim ADV\n",
    "a title and no heading": "Meu primeiro corpus\nOi\tIN\n,\tPU\n\nSim\tADV\n",
    "a heading twice": "word;tag\nOi;IN\n,;PU\nword;tag\nSim;ADV\n",
    "a token a line": "Oi_IN\n,_PU\n\nSim_ADV\n",
    "markup and indents": "#!FORMAT=POS_0\n<text>\n  <P_1>/CODE Oi/IN\t,/PU\n<p>\nSim/ADV\n",
    "a tag without a word": "Oi_IN _NPROP ,_PU\nSim_ADV\n",
    "CoNLL-U joined by cat": "1\tOi\t_\tIN\t_\t_\t_\t_\t_\t_\n2\t,\t_\tPU\t_\t_\t_\t_\t_\t_\n"
    "\ufeff# b\n1\tSim\t_\tADV\t_\t_\t_\t_\t_\t_\n",
    "CoNLL-U with XPOS only": "1\tOi\t_\t_\tIN\t_\t_\t_\t_\t_\n2\t,\t_\t_\tPU\t_\t_\t_\t_\t_\n\n"
    "1\tSim\t_\t_\tADV\t_\t_\t_\t_\t_\n",
    "brackets": "# x\n( (S (IN Oi) (NP (-NONE- *T*-1)) (C 0) (PU ,)) (ID A,1))\n(S (ADV-1 Sim))",
}


@pytest.mark.parametrize("kind", TABLES)
def test_the_same_corpus_as_people_lay_it_out(kind, tmp_path):
    assert shown(load(saved(tmp_path, "a.txt", TABLES[kind]))) == ["Oi/IN ,/PU", "Sim/ADV"]


def test_brackets_with_lower_case_tags_and_bare_leaves(tmp_path):
    text = "#1 Ele (sic) caiu.\n(STA+fcl (SUBJ+np (>N+art O)(«)(H+n muro))\n (P+v-fin caiu)(.))\n"
    assert shown(load(saved(tmp_path, "a", text))) == ["O/art «/pu muro/n caiu/v-fin ./pu"]


def test_words_that_could_be_headings_are_words(tmp_path):
    text = "Palavras\tN\tpalavra\nde\tP\tde\nclasse\tN\tclasse\n"
    assert shown(load(saved(tmp_path, "a.txt", text))) == ["Palavras/N de/P classe/N"]


def test_a_file_without_sentence_marks_is_cut_at_full_stops(tmp_path):
    text = 'Silva__NPROP\nde_PREP|+\n"_"\nsim_adv\n._.\n"_"\nFim_N\n'
    assert shown(load(saved(tmp_path, "a.txt", text))) == [
        'Silva_/NPROP de/PREP|+ "/" sim/adv ./. "/"',
        "Fim/N",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Pago em 20/12 e/ou 21/12.",
        "\tChoveu muito, e nada saiu.\n\tDepois, parou de todo.\n",
        "Veja http://a.pt/b e @joao_silva",
        "(Nota) Ele (o rei) saiu.",
        "Bom dia\nBoa noite\n",
    ],
)
def test_prose_is_not_taken_for_a_tagged_file(text, tmp_path):
    assert load(saved(tmp_path, "a.txt", text)).format == "text"


def test_lines_that_are_not_wrapped_end_sentences(tmp_path):
    text = "Chuva na serra\nO rio subiu.\nA ponte caiu\n"
    assert len(load(saved(tmp_path, "a.txt", text)).sentences) == 3


def test_columns_can_be_chosen():
    assert load(SAMPLES / "tree.conllu", column="upos+feats").sentences[0].tags[:2] == [
        "PRON",
        "VERB|Tense=Past",
    ]
    table = load(SAMPLES / "planilha.csv", column="nota", word_column="4")
    assert shown(table)[1] == '" até amanhã/rever'


def test_details():
    def of(name):
        document = load(SAMPLES / name)
        return details(document.format, document.sentences[0])

    def lemmas(name):
        return next(read_layers(load(SAMPLES / name), ["lemma"])).layers["lemma"]

    assert of("edictor.xml").originals == ["Elle", "chegou", "hontem", "."]
    assert of("trees.psd").phrases == [(0, 5, "IP-MAT"), (1, 4, "PP"), (2, 4, "NP")]
    assert of("trees.psd").contractions == [(1, 3, "da")]
    assert of("extract.cg").contractions == [(1, 3, "no")]
    assert of("extract.cg").heads == [-1, 0, 3, 1, 3, -1]
    assert lemmas("extract.cg")[:2] == ["chover", "em"]
    assert lemmas("feira.vrt") == ["o", "feira", "não", "abrir", "."]
    assert of("tree.conllu").phrases == [(0, 9, "root"), (2, 5, "obl"), (5, 8, "parataxis")]
    assert of("kept.conllu").heads is None


@pytest.mark.parametrize(
    "text", ["😂 chegou cedo\nGostei muito\n", "\ufeff😂 chegou cedo\r\nGostei muito"]
)
def test_brat_offsets_survive_a_text_saved_again(text, tmp_path):
    saved(tmp_path, "a.txt", text)
    document = load(saved(tmp_path, "a.ann", (SAMPLES / "emoji.ann").read_bytes()))
    assert tuple(shown(document)) == RIGHT["emoji.ann"][1:]


def test_brat_offsets_in_utf16_units(tmp_path):
    saved(tmp_path, "a.txt", "😂 chegou")
    document = load(saved(tmp_path, "a.ann", "T1\tXX 0 2\t😂\nT2\tV 3 9\tchegou\n"))
    assert shown(document) == ["😂/XX chegou/V"]


def test_folders_and_archives_give_a_document_a_file(tmp_path):
    files = {
        "c10.txt": "dez/N",
        "c2.txt": "dois/N",
        "sub/e.txt": "mar",
        "sub/e.ann": "T1\tN 0 3\tmar",
    }
    files |= {"README.md": "Leia.", ".DS_Store": "\0", "annotation.conf": "[entities]"}
    (tmp_path / "folder" / "sub").mkdir(parents=True)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, text in files.items():
            saved(tmp_path / "folder", name, text)
            archive.writestr(name, text)
    for path in (tmp_path / "folder", tmp_path / "all.zip"):
        found = [(document.name, *shown(document)) for document in read_documents(path)]
        assert found == [("c2", "dois/N"), ("c10", "dez/N"), ("sub/e", "mar/N")]


def test_the_digest_follows_the_content(tmp_path):
    def digest(name, content):
        return load(saved(tmp_path, name, content)).kept["digest"]

    assert (
        digest("a.txt", "mar/N") == digest("b.gz", gzip.compress(b"mar/N")) != digest("c", "sol/N")
    )


def _zipped(name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


ROW = "\tmar\t_\tNOUN\t_\t_\t_\t_\t_\t_\n"
REFUSED = [
    ("a.conllu", (SAMPLES / "space-for-tab.conllu").read_bytes(), 3, "9 columns.*space.*tab"),
    ("a.conllu", f"1{ROW}3{ROW}", 2, "numbered “3”"),
    ("a.txt", "pão/N é/V\n".encode() + "mãe/N\n".encode("latin-1"), 2, "0xE3"),
    ("a.txt", b"\x89PNG\r\n\x1a\n\0\0", 3, "not a text file"),
    ("a.txt", "", None, "no words"),
    ("a.txt", "a" * 20_000, None, "word of more than"),
    ("a.pdf", "%PDF-1.4\nobj", None, "PDF"),
    ("a.docx", _zipped("[Content_Types].xml", ""), None, "word processor"),
    ("a.zip", _zipped("a.txt", "mar/N")[:40], None, "damaged"),
    ("a.gz", gzip.compress(b"mar/N " * 99)[:-9], None, "damaged"),
    ("a.vrt", "O\tDET\nmar NOUN\né\tVERB\n", 2, "tab is likely"),
    ("a.csv", "word,tag\nO,DET\n1,50,NUM\n", 3, "3 cells"),
    ("a.csv", 'word,tag\nO,DET\n"mar,N\n', 3, "quotation mark"),
    ("a.csv", "id,texto\n1,Gostei muito do produto\n2,Chegou bem antes\n", 2, "running text"),
    ("a.jsonl", '{"words": ["a"]}\n{"words": ["a"], "tags": []}', 2, "tags"),
    ("a.tsv", "sentence\ttag\n1\tN\n", 1, "No column holds the words"),
    ("a.tsv", 'word\ttag\n"o\nmar"\tN\n', 2, "holds a line break"),
    ("a.txt", '// exported\n{"words": ["a"]}', 1, "not JSON .Expecting"),
    ("a.jsonl", '{"words": ' + "[" * 100_000, 1, "not JSON"),
    ("a.psd", "( (S (N mar)\n\n( (S (N sol)))", 1, "never closed"),
    ("a.psd", "( (S (N mar)))\n( (S (N sol))))", 2, "closes nothing"),
    ("a.psd", "(S " * 600 + "(N mar)" + ")" * 600, 1, "500 deep"),
    ("a.xml", "<document>\n<w><o>mar</w></document>", 2, "not well formed"),
    (
        "a.xml",
        '<!DOCTYPE d [<!ENTITY e "<x/>">]><document><w><o>&e;</o></w></document>',
        1,
        "entit",
    ),
    ("a.ann", "T1\tN 0 3\tmar", None, "a.txt, is missing"),
]


@pytest.mark.parametrize(("name", "content", "line", "cause"), REFUSED, ids=[r[3] for r in REFUSED])
def test_bad_input_is_refused_with_its_line_and_cause(name, content, line, cause, tmp_path):
    with pytest.raises(InputError, match=cause) as refusal:
        load(saved(tmp_path, name, content))
    assert (refusal.value.file, refusal.value.line) == (str(tmp_path / name), line)


def test_a_brat_span_that_does_not_match_its_text_is_refused(tmp_path):
    saved(tmp_path, "a.txt", "o sol")
    with pytest.raises(InputError, match="line 1: The span says “mar”, but the text has “sol”"):
        load(saved(tmp_path, "a.ann", "T1\tN 2 5\tmar"))


def test_limits_on_lines_and_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(_limits, "LINE_CHARACTERS", 1000)
    with pytest.raises(InputError, match="line 2: The line is longer"):
        load(saved(tmp_path, "a.txt", "mar/N\n" + "mar/N " * 1000))
    monkeypatch.setattr(_limits, "UNPACKED_BYTES", 1000)
    for packed in (gzip.compress(b"mar/N\n" * 1000), _zipped("a.txt", "mar/N\n" * 1000)):
        with pytest.raises(InputError, match="unpacks to"):
            load(saved(tmp_path, "packed", packed))


@pytest.mark.parametrize("token", ["mar ", "mar/N ", "mar\tN\n"])
def test_an_endless_sentence_is_cut(token, tmp_path):
    sizes = [len(s.words) for s in load(saved(tmp_path, "a.txt", token * 2500)).sentences]
    assert sizes == [1000, 1000, 500]


def test_a_great_many_empty_lines_are_passed_over(tmp_path):
    assert shown(load(saved(tmp_path, "a.txt", "Um dia" + "\n" * 300_000 + "Fim"))) == [
        "Um dia",
        "Fim",
    ]


@pytest.mark.parametrize("option", ["format", "encoding", "column"])
def test_a_wrong_option_is_named(option):
    with pytest.raises(AnnotatorError, match="“nonsense”"):
        load(SAMPLES / "kept.conllu", **{option: "nonsense"})


def test_reading_can_be_cancelled():
    def cancel(share, activity):
        raise Cancelled

    with pytest.raises(Cancelled):
        list(next(read_documents(SAMPLES / "kept.conllu", progress=cancel)).sentences)
