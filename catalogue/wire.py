"""What the command line writes and the plugin reads."""

import re

RECORD_FILE = "run.json"
ERROR_PREFIX = "hydrantflow: "
PROGRESS_LINE = "progress {done}/{total}"
PROGRESS_PATTERN = re.compile(r"progress (\d+)/(\d+)")
