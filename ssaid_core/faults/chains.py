"""Metropolis-Hastings chains that learn the size and shape of their steps, and then keep them fixed."""

import math

import numpy as np

from ssaid_core.arrays import Floats
from ssaid_core.faults.walk import Posterior, walk

_FIRST_STEPS = np.array([3.0, 3.0, 0.1, 0.1, 0.1, 3.0, 1.0, 3.0, 1.0])  # for each part of a state
_TARGET_ACCEPTANCE = 0.25
_STRAGGLING = 6.0  # a chain this far below the best in mean log density is stuck on a minor peak


class Chains:
    """Chains that share one proposal. Only the first `free` parts of a state move."""

    def __init__(self, posterior: Posterior, starts: Floats, free: int, random: np.random.Generator) -> None:
        self.states = np.array(starts, ndmin=2)
        self._posterior, self._free, self._random = posterior, free, random
        self._shape = np.diag(_FIRST_STEPS[:free])  # a square root of the steps' covariance
        self._size = 1.0

    def burn_in(self, rounds: int, steps: int) -> None:
        """Walk, and after each round fit the proposal to the later half of the way so far."""
        history = []
        for done in range(1, rounds + 1):
            states, densities, acceptance = self._advance(steps)
            history.append(states[..., : self._free])
            recent = np.concatenate(history[done // 2 :], axis=1)
            if 2 * done >= rounds:
                levels = densities.mean(axis=1)
                keeping_up = levels >= levels.max() - _STRAGGLING
                self.states[~keeping_up] = self.states[levels.argmax()]
                recent = recent[keeping_up]
            self._tune(recent, acceptance)

    def sample(self, draws: int, thinning: int) -> tuple[Floats, Floats]:
        """States (chains, draws, parts) and their log densities. The proposal does not change."""
        states, densities, _ = self._advance(draws * thinning, thinning)
        return states, densities

    def climb(self, state: Floats, steps: int) -> tuple[Floats, float]:
        """The top of the peak that `state` is on, and its log density, by ever shorter steps uphill."""
        path = self._steps(steps) * np.geomspace(1, 0.01, steps + 1)[:, None]
        densities, _ = self._walk(state, path, np.zeros(steps + 1))
        return path[-1], float(densities[-1])

    def _advance(self, steps: int, thinning: int = 1) -> tuple[Floats, Floats, float]:
        paths, levels, moves = [], [], 0
        for state in self.states:
            path = self._steps(steps)
            densities, moved = self._walk(state, path, -self._random.standard_exponential(steps + 1))
            state[:] = path[-1]
            paths.append(path[thinning::thinning].copy())
            levels.append(densities[thinning::thinning])
            moves += moved
        return np.array(paths), np.array(levels), moves / (steps * len(self.states))

    def _steps(self, count: int) -> Floats:
        # A mix of sizes suits both the narrow and the wide parts of a curved posterior.
        sizes = self._size * np.exp(self._random.uniform(-0.7, 0.7, (count + 1, 1)))
        normals = self._random.standard_normal((count + 1, self._free))
        steps = np.zeros((count + 1, len(_FIRST_STEPS)))
        steps[:, : self._free] = sizes * np.einsum("sj,ij->si", normals, self._shape)  # BLAS starts threads
        return steps

    def _walk(self, start: Floats, path: Floats, hurdles: Floats) -> tuple[Floats, int]:
        path[0], densities = start, np.empty(len(path))
        moves = walk(self._posterior, path, hurdles, densities, np.empty_like(self._posterior.observed_mm))
        return densities, moves

    def _tune(self, recent: Floats, acceptance: float) -> None:
        deviations = (recent - recent.mean(axis=1, keepdims=True)).reshape(-1, self._free)
        spread = np.einsum("si,sj->ij", deviations, deviations) / len(deviations)
        # Some of the old shape stays, so that a round with few moves cannot flatten the new one.
        self._shape = np.linalg.cholesky(0.9 * spread + 0.1 * self._shape @ self._shape.T)
        self._size *= math.exp(2 * (acceptance - _TARGET_ACCEPTANCE))
