"""The ``knudsen`` command, which is also ``python -m knudsen.engine``."""

import io
import sys


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        from .cli import app
    except KeyboardInterrupt:  # nothing has been started
        sys.exit(130)
    app(prog_name="knudsen")


if __name__ == "__main__":
    main()
