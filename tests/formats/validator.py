import io

from udtools import Validator


def validate(path, level):
    """What Universal Dependencies' own validator says against the file; empty if it passes."""
    report = io.StringIO()
    state = Validator(lang="pt", level=level, output=report).validate_files([str(path)])
    return "" if state.passed() else report.getvalue()
