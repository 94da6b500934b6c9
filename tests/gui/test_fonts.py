import pytest
from PySide6.QtGui import QFont, QFontInfo, QTextLayout

from annotator.gui.widgets._fonts import code_font, interface_font, text_font


@pytest.mark.parametrize("choose", [text_font, code_font, lambda: interface_font(QFont())])
def test_old_letters_come_from_one_face_with_the_tilde_over_its_letter(qapp, choose):
    layout = QTextLayout("q\u0303m\u0303ẽũſ", choose())
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    [run] = layout.glyphRuns()
    q, tilde, m, *_ = (place.x() for place in run.positions())
    assert all(run.glyphIndexes()) and q <= tilde <= m + 1


def test_the_running_text_is_no_typewriters_and_the_rules_are(qapp):
    assert [QFontInfo(font()).fixedPitch() for font in (text_font, code_font)] == [False, True]
