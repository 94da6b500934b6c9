from annotator.analysis._confusion import Confusion
from annotator.corpus._known_tagsets import known_tagset


def counted():
    confusion = Confusion()
    confusion.add("que", "C", "WPRO", 3)
    confusion.add("que", "C", "C", 5)
    confusion.add("a", "D-F", "D", 1)
    confusion.add("casa", "N", "N", 50)
    confusion.add("nova", "ADJ", None)
    return confusion


def test_the_most_confused_tags_come_first_and_survive_the_limit():
    matrix = counted().matrix(limit=2)
    assert (matrix.labels, matrix.counts.tolist(), matrix.left_out) == (
        ["C", "WPRO"],
        [[5, 3], [0, 0]],
        3,
    )


def test_basic_tags_merge_their_cells():
    matrix = counted().matrix("a", group=known_tagset("tycho-brahe").basic)
    assert (matrix.labels, matrix.counts.tolist()) == (["D"], [[1]])
    assert sorted(counted().members("D", known_tagset("tycho-brahe").basic)) == ["D", "D-F"]


def test_taking_back_leaves_no_empty_row():
    confusion = counted()
    confusion.add("a", "D-F", "D", -1)
    assert (confusion.matrix().labels, confusion.errors) == (["C", "WPRO", "N"], 3)
