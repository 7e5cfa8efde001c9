"""An inverted fault, with its uncertainty and the reasons to doubt it."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ssaid_core.arrays import Floats
from ssaid_core.faults.displacement import Displacements
from ssaid_core.faults.rectangle import Fault

PARAMETERS = (*(field.name for field in fields(Fault)), "slip_azimuth", "mw")
_QUANTILES = {"median": 0.5, "low": 0.025, "high": 0.975}
_VAGUE_AZIMUTH_SPAN = 180.0
_VERDICTS = ("variance_reduction", "r_hat", "effective_samples", "converged", "on_bound", "stations", "note")
FAULT_COLUMNS = (
    *PARAMETERS,
    "accepted",
    *(f"{name}_{label}" for name in PARAMETERS for label in _QUANTILES),
    *_VERDICTS,
)


@dataclass(frozen=True, eq=False)
class FaultEstimate:
    """Angles and longitudes in `samples` run on from the best fault's, so an interval may pass 360 or 180."""

    fault: Fault  # the best: the most probable of those near the middle of the posterior
    samples: Floats  # (chains, draws, PARAMETERS)
    displacements: Displacements  # of the stations that were used
    modelled_mm: Floats
    r_hat: float
    effective_samples: float
    converged: bool
    on_bound: tuple[str, ...]
    accepted: bool  # the slip azimuth is one that the region allows

    @property
    def sigma_mm(self) -> Floats:
        """Own and shared errors together."""
        return np.hypot(self.displacements.sigma_mm, self.displacements.shared_sigma_mm)

    @property
    def variance_reduction(self) -> float:
        """The share of the weighted squared displacement that the fault explains; 1 is a perfect fit."""
        observed = self.displacements.observed_mm
        total = np.nansum((observed / self.sigma_mm) ** 2)
        left = np.nansum(((observed - self.modelled_mm) / self.sigma_mm) ** 2)
        return float(1 - left / total) if total > 0 else 0.0

    @property
    def note(self) -> str:
        """What a reader should know before using the fault; empty if nothing."""
        notes = []
        if not self.accepted:
            notes.append(
                f"Rejected: it slips toward {self.fault.slip_azimuth:.0f} degrees, which is outside the "
                "region's range for slow slip."
            )
        if not self.converged:
            notes.append(
                f"Did not converge (R-hat {self.r_hat:.2f}, {self.effective_samples:.0f} effective samples), "
                "so the intervals are unreliable."
            )
        azimuths = self.samples[..., PARAMETERS.index("slip_azimuth")]
        if np.ptp(np.quantile(azimuths, list(_QUANTILES.values()))) > _VAGUE_AZIMUTH_SPAN:
            notes.append("The displacements are too weak to show which way it slipped.")
        if self.on_bound:
            notes.append(f"Sits on a bound ({', '.join(self.on_bound)}), which shapes the result.")
        return " ".join(notes)

    def row(self) -> dict[str, Any]:
        """The values of FAULT_COLUMNS."""
        row: dict[str, Any] = {name: getattr(self.fault, name) for name in PARAMETERS}
        for label, share in _QUANTILES.items():
            values = np.quantile(self.samples, share, axis=(0, 1)).tolist()
            row |= {f"{name}_{label}": value for name, value in zip(PARAMETERS, values, strict=True)}
        row |= {"variance_reduction": self.variance_reduction, "r_hat": self.r_hat}
        row = {name: round(value, 4) for name, value in row.items()} | {
            "accepted": self.accepted,
            "effective_samples": round(self.effective_samples),
            "converged": self.converged,
            "on_bound": ", ".join(self.on_bound),
            "stations": len(self.displacements.names),
            "note": self.note,
        }
        return {name: row[name] for name in FAULT_COLUMNS}

    def arrays(self) -> dict[str, Any]:
        """Plain arrays, to store and to draw."""
        return {
            "parameters": np.array(PARAMETERS),
            "samples": self.samples.astype(np.float32),
            "stations": np.array(self.displacements.names, dtype=str),
            "latitudes": self.displacements.latitudes,
            "longitudes": self.displacements.longitudes,
            "observed_mm": self.displacements.observed_mm,
            "modelled_mm": self.modelled_mm,
            "sigma_mm": self.sigma_mm,
        }
