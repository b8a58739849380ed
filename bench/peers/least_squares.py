"""Fits beta and gamma of an SIR model to the table in argv[1] with SciPy.

Prints method, rtol, beta, gamma and seconds for each setting, separated by tabs.
"""

import statistics
import sys
import timeit

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

PEOPLE = 10000.0
times, infected = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)


def rates(_, y, beta, gamma):
    incidence = beta * y[0] * y[1] / PEOPLE
    return [-incidence, incidence - gamma * y[1], gamma * y[1]]


def fit(method, rtol):
    def residuals(values):
        run = solve_ivp(rates, (0, times[-1]), [PEOPLE - 10, 10, 0], method, times, args=tuple(values), rtol=rtol, atol=rtol)
        return run.y[1] - infected

    return least_squares(residuals, [0.3, 0.1], method="lm").x


for method in ("RK45", "DOP853", "LSODA"):
    for rtol in (1e-4, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-13):
        seconds = statistics.median(timeit.repeat(lambda: fit(method, rtol), number=1, repeat=7))
        print(method, rtol, *map(float, fit(method, rtol)), seconds, sep="\t")
