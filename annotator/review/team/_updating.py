"""One way in for whatever brings a project or a share up to date."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from annotator._locations import Server, locate
from annotator._progress import Progress
from annotator.review.merging._files import plan_update
from annotator.review.merging._plan import Plan
from annotator.review.team._refreshing import plan_refresh
from annotator.store._project import SUFFIX, Project


def plan_for(project: Project, paths: Sequence[Path], progress: Progress, **choices: Any) -> Plan:
    """From changed corpus files; or for a share, from its project or a newer share."""
    source = locate(paths[0]) if len(paths) == 1 else None
    if isinstance(source, Server) or (source and source.suffix == SUFFIX):
        return plan_refresh(project, source, progress)
    return plan_update(project, paths, progress, **choices)
