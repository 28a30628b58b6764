"""Speed, memory and accuracy against peers. Run ``python -m benchmarks`` for all of it."""

import os

# Both sides of every comparison get one thread. This must precede the first import of numpy.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
