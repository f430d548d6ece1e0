"""``python -m hydrantflow`` is the ``hydrantflow`` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
