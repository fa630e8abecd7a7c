import os

# Before NumPy and the peers load: every contender gets one thread, unless it asks for more.
for variable in "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS":
    os.environ[variable] = "1"
