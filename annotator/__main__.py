"""`python -m annotator`."""

from annotator.cli._main import main

main()
