"""A session's knowledge of risk, kept in step with the linguist's decisions."""

from collections import defaultdict
from collections.abc import Callable

from annotator._progress import Progress
from annotator.review.attention._forecast import WORTH_A_LOOK, Forecast
from annotator.review.attention._track_record import TrackRecord, findings_in
from annotator.review.jobs._jobs import Jobs
from annotator.store._edits import Edit
from annotator.store._project import Project

_JOB = "track record"
_RECALLED_SENTENCES = 2000


class Attention:
    """`changed` is called when flags may differ for another reason than an edit."""

    def __init__(self, project: Project, jobs: Jobs, changed: Callable[[], None]) -> None:
        self._project = project
        self._jobs = jobs
        self._changed = changed
        self._edits_meanwhile: list[Edit] = []
        self._automatic = WORTH_A_LOOK
        self.records = defaultdict[str, TrackRecord](TrackRecord)  # by layer

    @property
    def least_risk(self) -> float:
        """At which Tab stops."""
        threshold = self._project.preferences.threshold
        return self._automatic if threshold is None else round(1 - threshold, 6)

    def start(self) -> None:
        def recall(progress: Progress) -> dict[str, TrackRecord]:
            layers = map(self._project.layer, self._project.layers)
            return {
                each.name: TrackRecord(each.sentences.edited_since(0, _RECALLED_SENTENCES))
                for each in layers
            }

        def done(records: dict[str, TrackRecord]) -> None:
            self.records.update(records)
            edits, self._edits_meanwhile = self._edits_meanwhile, []
            for edit in edits:
                self.follow(edit)
            self._changed()

        self._jobs.start(_JOB, recall, done, repeatable=True)

    def follow(self, edit: Edit) -> None:
        if self._jobs.is_running(_JOB):
            self._edits_meanwhile.append(edit)
        for change in edit.changes:
            findings = findings_in(change.after) if change.after else []
            self.records[change.sentence.layer].take(change.sentence.id, findings)

    def ration(self, forecast: Forecast) -> None:
        """Keep the automatic stops few enough for this text."""
        before, self._automatic = self.least_risk, forecast.automatic_least_risk()
        if self.least_risk != before:
            self._changed()
