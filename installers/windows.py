"""The installer for Windows, made and tried on Debian.

python3 installers/windows.py         build dist/annotator-VERSION-setup.exe
python3 installers/windows.py test    build it, install it under Wine, and do the main job there

What is slow to fetch stays in build/windows; delete that folder to take newer dependencies.
"""

import sys
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036 (nothing else checks it for a script)
    sys.exit("This needs Python 3.11 or newer.")
sys.path[0] = str(Path(__file__).resolve().parent.parent)

from installers import _setup, _wine  # noqa: E402
from installers._tools import BUILDING, TRYING, Failure, require  # noqa: E402


def main(arguments: list[str]) -> int:
    if arguments not in ([], ["test"]):
        print(__doc__)
        return 0 if arguments in (["-h"], ["--help"]) else 2
    try:
        require(BUILDING | TRYING if arguments else BUILDING)
        if arguments:
            _wine.set_up()
        installer = _setup.build()
        print(f"{installer} ({installer.stat().st_size / 1e6:.0f} MB)", flush=True)
        return _wine.run_apart("installers._trial", str(installer)) if arguments else 0
    except Failure as failure:
        print(failure, file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
