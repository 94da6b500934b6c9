"""Work in another process: for one call, or in a `Worker` that stays."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

from annotator._errors import AnnotatorError, Cancelled, InputError
from annotator._i18n import language, set_language
from annotator._processes import Worker, run_in_process, stream_from_process

NOTES = []  # what the child remembers between calls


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


@pytest.fixture
def worker():
    with closing(Worker()) as worker:
        yield worker


def pid(progress):
    return os.getpid()


def note(values, progress):
    NOTES.extend(values)
    return NOTES


def report_for_ever(progress):
    while True:
        progress(0.5, "busy")
        time.sleep(0.01)


def count_for_ever(progress):
    try:
        while True:
            NOTES.append(len(NOTES))
            yield NOTES[-1]
    finally:
        NOTES.append("closed")


def cancel_once_busy(share, activity):
    if activity:
        raise Cancelled


def fail(name, progress):
    from annotator.store import _database

    unpicklable = InputError("a.txt", 3, "Bad.")
    unpicklable.lock = threading.Lock()
    raise {
        "Disconnected": _database.Disconnected("No answer."),
        "Conflict": _database.Conflict(),
        "FileNotFoundError": FileNotFoundError(2, "No such file", "a.txt"),
        "AnnotatorError": unpicklable,
        "RuntimeError": KeyError("a bug"),
    }[name]


def spoken(progress):
    return language()


def test_a_worker_remembers_between_calls_until_it_is_closed(worker):
    first = worker.run(pid, progress=ignore)
    worker.run(note, [1], progress=ignore)
    assert worker.run(note, [2], progress=ignore) == [1, 2]
    worker.close()
    assert not psutil.pid_exists(first)
    assert worker.run(note, [3], progress=ignore) == [3]


def test_errors_keep_their_class_and_spare_the_process(worker):
    first = worker.run(pid, progress=ignore)
    for name, message in [
        ("Disconnected", "No answer"),
        ("Conflict", "has changed"),
        ("FileNotFoundError", "a.txt"),
        ("AnnotatorError", "line 3: Bad"),
        ("RuntimeError", "KeyError: 'a bug'"),
    ]:
        with pytest.raises(Exception, match=message) as raised:
            worker.run(fail, name, progress=ignore)
        assert raised.type.__name__ == name
    assert worker.run(pid, progress=ignore) == first


def test_a_cancelled_call_stops_and_the_process_stays(worker):
    first = worker.run(pid, progress=ignore)
    with pytest.raises(Cancelled):
        worker.run(report_for_ever, progress=cancel_once_busy)
    assert worker.run(pid, progress=ignore) == first


def test_a_stream_runs_only_a_little_ahead_and_stops_when_closed(worker):
    with closing(worker.stream(count_for_ever, progress=ignore)) as numbers:
        assert [next(numbers) for _ in range(20)] == list(range(20))
        time.sleep(0.2)  # in which it could run far
    *made, last = worker.run(note, [], progress=ignore)
    assert last == "closed" and len(made) < 50


def test_a_call_that_is_cancelled_while_it_waits_never_runs(worker):
    def cancel(share, activity):
        raise Cancelled

    with closing(worker.stream(count_for_ever, progress=ignore)) as numbers:
        next(numbers)
        with pytest.raises(Cancelled):
            worker.run(note, ["late"], progress=cancel)
    assert "late" not in worker.run(note, [], progress=ignore)


def test_each_of_several_threads_gets_its_own_answer(worker):
    with ThreadPoolExecutor(4) as threads:
        lists = threads.map(lambda n: list(worker.stream(count_up, n, progress=ignore)), range(20))
        assert list(lists) == [list(range(n)) for n in range(20)]


def test_a_death_fails_only_the_call_that_met_it(worker):
    first = worker.run(pid, progress=ignore)
    dying, waiting = worker.submit(die), worker.submit(pid)
    with pytest.raises(AnnotatorError, match="stopped"):
        list(dying.items(ignore))
    [second] = waiting.items(ignore)
    assert first != second == worker.run(pid, progress=ignore)


def test_closing_fails_the_calls_in_line(worker):
    calls = worker.submit(hang), worker.submit(pid)
    worker.close()
    for call in calls:
        with pytest.raises(AnnotatorError, match="stopped"):
            list(call.items(ignore))


def test_each_call_speaks_the_language_of_its_time(worker):
    before = language()
    assert worker.run(spoken, progress=ignore) == before
    set_language("pt_BR")
    try:
        assert worker.run(spoken, progress=ignore) == "pt_BR"
    finally:
        set_language(before)


def test_a_worker_dies_with_its_parent():
    script = (
        "import os; from tests.test_processes import *; worker = Worker(); "
        "worker.run(hang, progress=lambda _, a: a and os._exit(0))"
    )
    # The child shares its parent's standard error, which ends only when both have gone.
    subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, timeout=50)
