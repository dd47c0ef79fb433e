"""The `iluff` command, also run as ``python -m iluff``."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's handler would only note a Ctrl-C, and the command handles its own.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["iluff", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
