"""pip, judging `sys_platform == "win32"` and its like as Windows would.

Its `--platform` chooses the wheels' files only, so it would leave out colorama and add jeepney.
"""

import runpy
import sys

from pip._vendor.packaging import markers

_WINDOWS = {
    **markers.default_environment(),
    "os_name": "nt",
    "sys_platform": "win32",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
    "platform_release": "10",
}

if __name__ == "__main__":
    vars(markers)["default_environment"] = _WINDOWS.copy
    if not markers.Marker("sys_platform == 'win32'").evaluate():
        sys.exit(f"This pip reads markers in another way; mend {__file__}.")
    runpy.run_module("pip", run_name="__main__")
