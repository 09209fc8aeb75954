"""What a case is about, as it travels to every stage."""

from dataclasses import dataclass, field
from typing import Any

from vmsim.condensate import Condensate
from vmsim.condensate.laboratory import Scales, rounded
from vmsim.condensate.noise import Noise
from vmsim.condensate.protocol import Protocol
from vmsim.geometry.base import Geometry
from vmsim.geometry.cells import short
from vmsim.geometry.placement import Placement


@dataclass(frozen=True)
class Setup:
    """`given` has the sweepable numbers of a `laboratory` case, which then stand in for the dimensionless ones.

    `dials` has the swept numbers of its `protocol` and its `noise`, which it shares otherwise with its `family`.
    """

    name: str
    condensate: Condensate
    geometry: Geometry
    scales: Scales | None = None
    given: tuple[tuple[str, float], ...] = ()
    protocol: Protocol | None = field(default=None, hash=False)
    noise: Noise | None = None
    dials: tuple[tuple[str, float], ...] = field(default=(), compare=False)
    family: str = field(default="", compare=False)

    @property
    def _mixture(self) -> dict[str, float]:
        return {key: getattr(self.condensate, key) for key in ("nu", "g12", "asymmetry", "detuning")}

    @property
    def parameters(self) -> dict[str, Any]:
        """What a sweep can vary, each independently of the others."""
        physics = dict(self.given) if self.scales else self._mixture | self.geometry.sizes
        return physics | dict(self.dials) | {"shape": self.geometry.kind}

    @property
    def columns(self) -> dict[str, Any]:
        """The case in a table."""
        scales = self.scales.attributes if self.scales else {}
        mixture = self._mixture
        first = {"case": self.name, "nu": mixture["nu"], "g12": mixture["g12"], "width": None}
        return first | self.geometry.sizes | mixture | self.parameters | scales

    @property
    def settings(self) -> dict[str, Any]:
        """The case in a netCDF file."""
        mixture = {key: value for key, value in self._mixture.items() if value or key == "g12"}
        return {"case": self.name} | mixture | self.geometry.settings

    def seed_label(self, seed: Placement) -> str:
        """For a name, with each length in ξ or, where that is shorter, in µm."""

        def text(value: float) -> str:
            in_um = short(rounded(value * self.scales.xi_um, 5)) if self.scales else ""
            return f"{in_um}um" if 0 < len(in_um) < len(short(value)) - 1 else short(value)

        return seed.name(text)

    def length(self, value: float, form: str = ".3g") -> str:
        return f"{value * self.scales.xi_um:{form}} µm" if self.scales else f"{value:{form}} ξ"

    def time(self, value: float) -> str:
        amount = rounded(value * self.time_unit[0], 3)
        return f"{amount:,g}" + " ms" * bool(self.scales)

    @property
    def time_unit(self) -> tuple[float, str]:
        """The factor to the unit in which times are shown, and its name."""
        return (self.scales.time_ms, "ms") if self.scales else (1.0, "ħ/(μ+ν)")

    @property
    def length_unit(self) -> tuple[float, str]:
        return (self.scales.xi_um, "µm") if self.scales else (1.0, "ξ")

    def describe_seed(self, seed: Placement) -> str:
        x, y, centre_y, centre_x = (f"{rounded(value * self.length_unit[0], 4):g}" for value in seed)
        about = f" about ({centre_x}, {centre_y})" if seed.centre_x else f" about y = {centre_y}" * bool(seed.centre_y)
        return f"({x}, {y}){about}" + " µm" * bool(self.scales)

    @property
    def description(self) -> str:
        """In plain text."""
        mixture, sizes = self.condensate, self.geometry.sizes
        parts = [f"ν/μ = {mixture.nu:.3g}", f"g₁₂/g = {mixture.g12:.3g}"]
        if self.scales:
            parts = [f"Rabi {dict(self.given)['rabi_frequency_hz']:g} Hz", *parts]
        parts += [f"asymmetry {mixture.asymmetry:.3g}"] * bool(mixture.asymmetry)
        if mixture.detuning:
            parts.append(
                f"detuning {dict(self.given)['detuning_hz']:g} Hz" if self.scales else f"δ/μ = {mixture.detuning:.3g}"
            )
        size = " × ".join(map(self.length, self.geometry.span))
        if len(own := [key for key in sizes if key in ("radius", "length", "width")]) == 1:
            size = f"of {own[0]} {self.length(sizes[own[0]])}"
        parts.append(f"{self.geometry.shape} {size}")
        parts += ["under a protocol"] * bool(self.protocol) + ["with noise"] * bool(self.noise)
        return ", ".join([*parts, *(f"{name} = {value:g}" for name, value in self.dials)])
