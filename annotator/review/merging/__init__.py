"""Taking in changed files and others' work: the plan that is shown first, and its conflicts."""
