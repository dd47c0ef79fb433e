"""What the benchmark drivers share."""

import os

# Peers run in child processes, where a threaded BLAS would take cores that they were not given.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
