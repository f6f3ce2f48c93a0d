"""Property tests try the same examples in every run. HYPOTHESIS_PROFILE=fuzz tries many new ones."""

import os
import signal

from hypothesis import HealthCheck, settings

collect_ignore_glob = ["*/mpxj_check.py"]  # a script that starts Java, so the tests run it as a process

# A shell's background job, as in some CI, inherits an ignored Ctrl-C, and the tests of Ctrl-C need it.
signal.signal(signal.SIGINT, signal.default_int_handler)

_UNTIMED = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}

settings.register_profile("seeded", derandomize=True, max_examples=60, **_UNTIMED)
settings.register_profile("fuzz", derandomize=False, max_examples=10_000, **_UNTIMED)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))
