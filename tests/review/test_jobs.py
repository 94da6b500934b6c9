import queue
import threading
import weakref

import pytest

from annotator._errors import AnnotatorError, Cancelled, InputError
from annotator.review.jobs._jobs import Jobs


def refuse(progress):
    raise InputError("a.txt", 3, "Bad.")


def test_a_newer_job_supersedes_the_older():
    inbox, results = queue.Queue(), []
    jobs = Jobs(inbox.put)
    jobs.start("same", lambda progress: "older", results.append, delay=30)
    jobs.start("same", lambda progress: "newer", results.append)
    for _ in range(2):
        inbox.get(timeout=10)()
    assert (results, jobs.running()) == (["newer"], [])


@pytest.mark.parametrize("irrevocable", [False, True])
@pytest.mark.parametrize("work", [lambda progress: 1, refuse])
def test_a_job_that_is_cancelled_too_late_reports_only_what_stands(work, irrevocable):
    inbox, heard = queue.Queue(), []
    jobs = Jobs(inbox.put)
    hearing = {"failed": heard.append, "ended": lambda: heard.append("ended")}
    jobs.start("late", work, heard.append, irrevocable=irrevocable, **hearing)
    report = inbox.get(timeout=10)
    jobs.cancel("late")
    report()
    assert (heard[0], len(heard), jobs.running()) == ("ended", 1 + irrevocable, [])


class Data:
    pass


@pytest.mark.parametrize("error", [Cancelled, AnnotatorError])
def test_a_stopped_job_lets_go_of_its_data_with_no_collection(error):
    inbox, held = queue.Queue(), []

    def work(progress):
        data = Data()
        held.append(weakref.ref(data))
        try:
            raise KeyError
        except KeyError:
            raise error from None

    Jobs(inbox.put).start("large", work)
    report = inbox.get(timeout=10)
    assert held[0]() is None
    report()


def test_what_a_job_holds_is_let_go_on_the_owner_s_thread():
    inbox, freed_on, dialog = queue.Queue(), [], Data()
    weakref.finalize(dialog, lambda: freed_on.append(threading.current_thread()))
    jobs = Jobs(inbox.put)
    jobs.start("work", lambda progress, held=dialog: None)
    del dialog
    inbox.get(timeout=10)()
    assert freed_on == [threading.current_thread()]
