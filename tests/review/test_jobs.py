import os
import queue
import threading
import time
import weakref

import psutil
import pytest

from annotator._errors import AnnotatorError, Cancelled, InputError
from annotator.review.jobs._isolation import run_in_process, stream_from_process
from annotator.review.jobs._jobs import Jobs, pause


def count_up(limit, progress):
    print("a stray print")
    yield from range(limit)


def refuse(progress):
    raise InputError("a.txt", 3, "Bad.")


def die(progress):
    os._exit(9)


def hang(progress):
    progress(0.5, str(os.getpid()))
    time.sleep(60)


def ignore(share, activity):
    pass


def test_a_process_streams_its_items():
    assert list(stream_from_process(count_up, 3, progress=ignore)) == [0, 1, 2]


@pytest.mark.parametrize(("work", "message"), [(refuse, r"a\.txt, line 3: Bad"), (die, "stopped")])
def test_a_process_that_fails_says_why(work, message):
    with pytest.raises(AnnotatorError, match=message):
        run_in_process(work, progress=ignore)


def test_cancelling_ends_the_process():
    def cancel_once_running(share, activity):
        if activity:
            raise Cancelled(int(activity))

    with pytest.raises(Cancelled) as cancelled:
        run_in_process(hang, progress=cancel_once_running)
    assert not psutil.pid_exists(cancelled.value.args[0])


def test_a_newer_job_supersedes_the_older():
    inbox, results = queue.Queue(), []
    jobs = Jobs(inbox.put)
    jobs.start("same", lambda progress: pause(30, progress), results.append)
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
