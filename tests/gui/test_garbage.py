import gc
import threading

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication

from annotator.gui.layers._dialog import LayersDialog
from tests.gui.driver import LateJobs


def test_a_job_s_garbage_is_collected_on_the_ui_thread(review):
    threads, made = set(), []

    def note(phase, details):
        threads.add(threading.current_thread())

    def litter(progress):
        for _ in range(20_000):
            circle = []
            circle.append(circle)

    gc.callbacks.append(note)
    try:
        review.session.jobs.start("litter", litter, made.append)
        review.wait(lambda: made and threads)
    finally:
        gc.callbacks.remove(note)
    assert threads == {threading.current_thread()}


def test_the_layers_dialog_can_be_closed_before_its_job_reports(review):
    late = LateJobs(review)
    dialog = LayersDialog(review.window.workspace, review.window)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()
    late.wait_for("layers in files")
    dialog.reject()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    late.release()
    assert not [job for job in review.session.jobs.running() if "layers" in job.key]
