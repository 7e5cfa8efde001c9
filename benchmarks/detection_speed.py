"""How fast detection is on one simulated 730-day station, beside its peers. Run it on an idle machine.

python benchmarks/detection_speed.py
"""

import cProfile
import os
import pstats
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from ssaid_core.detection.isolate import isolate_detect
from ssaid_core.detection.ssaid import detect
from ssaid_core.lab.scores import count_detections, success_rate
from ssaid_core.simulation.noise import flicker_noise, white_noise
from ssaid_core.simulation.rate_state import simulate_slow_slip

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.detection import plain  # noqa: E402

MEMBERS = 100 * 80 * 40
PEER_SERIES = 3
COLD_START = """
import time, numpy
from ssaid_core.detection.ssaid import detect
began = time.perf_counter()
detect(numpy.arange(300) % 74, quick=True, threads=1)
print(time.perf_counter() - began)
"""
STAGES = {
    ("members.py", "_run"): "Isolate-Detect on the members",
    ("groups.py", "judge"): "judging the groups",
    ("vote.py", "add"): "tallying the vote",
    ("ssa.py", "reconstructions"): "SSA",
}


def timed(job):
    began = time.perf_counter()
    result = job()
    return time.perf_counter() - began, result


def median_seconds(job, repeats):
    return float(np.median([timed(job)[0] for _ in range(repeats)]))


def time_grids(name, values):
    """Prints the times, and returns that of the full grid on one thread."""
    for quick, repeats in (True, 15), (False, 5):
        one, two = (median_seconds(partial(detect, values, quick, threads=n), repeats) for n in (1, 2))
        grid = "quick" if quick else "full"
        print(f"{name:28}{grid:6} 1 thread {one:6.3f} s, 2 threads {two:6.3f} s, ratio {one / two:.2f}")
    return one


def cold_compile_seconds():
    with tempfile.TemporaryDirectory() as empty:
        environment = {**os.environ, "NUMBA_CACHE_DIR": empty}
        return float(subprocess.check_output([sys.executable, "-c", COLD_START], env=environment))


def print_split(values):
    profile = cProfile.Profile()
    profile.runcall(detect, values, threads=1)
    stats = pstats.Stats(profile)
    seconds = {(Path(file).name, name): row[3] for (file, _, name), row in stats.stats.items()}
    shares = {label: seconds[key] / stats.total_tt for key, label in STAGES.items()}
    print("Where the full grid's time goes:")
    for label, share in {**shares, "the rest": 1 - sum(shares.values())}.items():
        print(f"  {label:32}{share:6.1%}")


def ruptures_search(values, count):
    """The exact search with the continuous-linear cost, on every day, told the true count."""
    import ruptures  # here, so that the peak memory is ours alone

    ends = ruptures.Dynp(model="clinear", min_size=3, jump=1).fit(values).predict(n_bkps=count)
    return np.array(ends[:-1]) - 1  # its segments join on the day before each breakpoint


def print_peers(signal, member_seconds):
    series = [signal.values + white_noise(730, sigma=0.25, seed=seed) for seed in range(PEER_SERIES)]
    peers = {
        "SSAID, full grid, 1 thread": lambda values: detect(values, threads=1).change_points,
        "isolate_detect, both passes": isolate_detect,
        "NumPy Isolate-Detect, one pass": plain.member_points,
        "ruptures, told the count": partial(ruptures_search, count=signal.change_points.size),
    }
    isolate_detect(series[0])  # compile
    print(f"One of SSAID's members takes {member_seconds * 1e6:.1f} us on one thread.")
    print(f"On {PEER_SERIES} series with 25% white noise:")
    for name, method in peers.items():
        seconds, found = zip(*(timed(partial(method, values)) for values in series), strict=True)
        true, false = np.mean([count_detections(points, signal.change_points) for points in found], axis=0)
        typical = np.median(seconds)
        print(
            f"  {name:32}{typical * 1e3:9.2f} ms = {typical / member_seconds:9,.0f} members, "
            f"R_sd {success_rate(found, signal.change_points):4.0%}, {true:.1f} true, {false:.1f} false"
        )


def main():
    signal = simulate_slow_slip()
    values = signal.values + white_noise(730, sigma=0.25)
    detect(values, quick=True)  # compile
    full_seconds = time_grids("signal + 25% white noise", values)
    time_grids("signal + 100% white noise", signal.values + white_noise(730))
    time_grids("white + flicker noise alone", white_noise(730) + flicker_noise(730, seed=1))
    consensus = partial(detect, values, vote="consensus", threads=2)
    print(f"Consensus vote, full grid, 2 threads: {median_seconds(consensus, 5):.3f} s")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"Peak memory of this process: {peak / 1e6:.0f} MB")
    print(f"Cold compile: {cold_compile_seconds():.1f} s")
    print_split(values)
    print_peers(signal, full_seconds / MEMBERS)


if __name__ == "__main__":
    main()
