"""How long the fuzzing tests run."""

import os

# FPS_TEST_FUZZ=20 tries twenty times as many cases.
TIMES = int(os.environ.get("FPS_TEST_FUZZ", 1))
