"""Tune a method to a trace of counted ions."""

from acqd.integration.method import Method
from acqd.integration.tuning import tune
from acqd.trace import Array


def tune_ion(time_s: Array, signal: Array, method: Method) -> Method:
    return tune(time_s, signal, method)
