import json
from collections import defaultdict
from string import Formatter

from annotator._i18n import load_catalogue, number, percent, set_language, tr, tr_count
from annotator._resources import RESOURCES
from tests.catalogue import marked_texts, untranslated


def fields(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_text_has_a_portuguese_translation():
    assert list(untranslated()) == []


def test_the_catalogue_has_no_text_that_the_source_has_dropped():
    assert sorted(load_catalogue("pt_BR").keys() - marked_texts().keys()) == []


def test_translations_keep_their_fields():
    catalogue = load_catalogue("pt_BR")
    assert [text for text in catalogue if fields(text) != fields(catalogue[text])] == []


def test_no_two_areas_translate_one_text_differently():
    translations = defaultdict(set)
    for path in (RESOURCES / "translations" / "pt_BR").glob("*.json"):
        for text, translation in json.loads(path.read_text(encoding="utf-8")).items():
            translations[text].add(translation)
    assert {text: found for text, found in translations.items() if len(found) > 1} == {}


def test_any_portuguese_locale_gives_portuguese_words_and_numbers():
    set_language("pt-PT")
    assert tr("Undo") == "Desfazer"
    assert tr_count(1200, "{count} sentence", "{count} sentences") == "1.200 sentenças"
    assert (number(1234.5, 1), percent(0.961)) == ("1.234,5", "96,1%")
    set_language("de_DE")
    assert (tr("Undo"), number(1234.5, 1)) == ("Undo", "1,234.5")
