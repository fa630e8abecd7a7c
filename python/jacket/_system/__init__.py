"""What differs between operating systems. No other module asks which one it is on.

`posix` and `windows` have the same functions, which the former describes.
"""

import sys

if sys.platform == "win32":
    from jacket._system import windows as system
else:
    from jacket._system import posix as system

__all__ = ["system"]
