"""A small treebank, and projects with its layers."""

from annotator.formats._reading import ReadOptions, read_documents
from annotator.review._session import Session
from annotator.review.transfer._importing import import_documents
from annotator.store._records import Place

MASC, FEM = "Gender=Masc|Number=Sing", "Gender=Fem|Number=Sing"
PAST = "Mood=Ind|Number=Sing|Person=3|Tense=Past|VerbForm=Fin"
I_DO = "Mood=Ind|Number=Sing|Person=1|Tense=Pres|VerbForm=Fin"
WORDS = {
    "O": ("o", "DET", f"Definite=Def|{MASC}|PronType=Art"),
    "A": ("o", "DET", f"Definite=Def|{FEM}|PronType=Art"),
    "Eu": ("eu", "PRON", "Number=Sing|Person=1|PronType=Prs"),
    "gato": ("gato", "NOUN", MASC),
    "vento": ("vento", "NOUN", MASC),
    "casa": ("casa", "NOUN", FEM),
    "casas": ("casa", "NOUN", "Gender=Fem|Number=Plur"),
    "parou": ("parar", "VERB", PAST),
    "mudou": ("mudar", "VERB", PAST),
    "mudaram": ("mudar", "VERB", PAST.replace("Sing", "Plur")),
    "canto": ("cantar", "VERB", I_DO),
    "falo": ("falar", "VERB", I_DO),
    "ontem": ("ontem", "ADV", "_"),
    ".": (".", "PUNCT", "_"),
}
GOLD = ["O gato parou .", "A casa mudou ontem .", "Eu falo .", "O vento mudou .", "casas mudaram ."]
# In the first, "canto" is a noun, which the file has as a verb.
TO_REVIEW = ["O canto parou .", "A casa parou .", "Eu canto ."]
LAYERS = ("upos", "feats", "lemma")


def treebank(path, lines):
    blocks = []
    for number, line in enumerate(lines, 1):
        rows = [
            f"{at}\t{word}\t{lemma}\t{tag}\t_\t{features}\t{at - 1}\tdep\t_\t_\n"
            for at, word in enumerate(line.split(), 1)
            for lemma, tag, features in [WORDS[word]]
        ]
        blocks.append(f"# sent_id = {number}\n# text = {line}\n{''.join(rows)}\n")
    path.write_bytes("".join(blocks).encode())
    return path


def fill(project, folder, *, standing="suggested", layers=LAYERS, gold=True, tagger="context"):
    project.preferences.tagger = tagger
    files = [("gold", GOLD * 6, "gold")] * gold + [("text", TO_REVIEW, standing)]
    for name, lines, trust in files:
        documents = read_documents(treebank(folder / f"{name}.conllu", lines), ReadOptions())
        import_documents(project, documents, trust, layers=layers)
    return project


def start(project):
    session = Session(project, author="tester")
    session.start()
    session.trainer.refit()
    session.pretag(wait=True)
    return session


def text_of(project):
    return list(project.documents)[-1]


def go(session, number, token):
    sentences = list(session.project.sentences.scan(text_of(session.project).id))
    session.cursor.go_to(Place(sentences[number].id, token))


def token_on_screen(session):
    return [each.tags[session.cursor.token] for each in session.cursor.layers.values()]


def changed_cells(before, after):
    """Each as the word, the column from 1, and the new value."""
    old, new = (path.read_bytes().decode().split("\n") for path in (before, after))
    return [
        (was.split("\t")[1], column, cell)
        for was, now in zip(old, new, strict=True)
        for column, (had, cell) in enumerate(zip(was.split("\t"), now.split("\t"), strict=True), 1)
        if had != cell
    ]
