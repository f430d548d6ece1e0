"""What the command line writes on stderr, where the plugin reads it."""

import re

ERROR_PREFIX = "hydrantflow: "
PROGRESS_LINE = "progress {done}/{total}"
PROGRESS_PATTERN = re.compile(r"progress (\d+)/(\d+)")
