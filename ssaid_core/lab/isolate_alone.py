"""Isolate-Detect (Anastasiou and Fryzlewicz 2022) on the series as it is: no SSA, added noise or vote."""

from numpy.typing import ArrayLike

from ssaid_core.lab.rival import RivalResult


def detect_isolate(values: ArrayLike) -> RivalResult:
    from ssaid_core.detection.isolate import isolate_detect  # numba is slow to import

    return RivalResult(isolate_detect(values))
