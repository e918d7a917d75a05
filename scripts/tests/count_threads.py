"""Loads libraries in turn, solves with the last, and prints the status and the threads alive."""
import ctypes
import os
import random
import sys

N = 400
libraries = [ctypes.CDLL(path) for path in sys.argv[1:]]
random.seed(1)
a = (ctypes.c_double * (2 * N * N))(*(random.gauss(0, 1) for _ in range(2 * N * N)))
w = (ctypes.c_double * (2 * N))()
print(libraries[-1].csym_zsyev(ord("V"), ord("L"), N, a, N, w), len(os.listdir("/proc/self/task")))
