"""``python -m knudsen.engine`` is the ``knudsen`` command."""

from .cli import main

if __name__ == "__main__":
    main()
