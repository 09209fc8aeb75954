"""What a case is about, as it travels to every stage."""

from dataclasses import dataclass, field
from typing import Any

from vmsim.condensate import Condensate
from vmsim.condensate.equation.equation import Equation
from vmsim.condensate.laboratory import Scales, rounded
from vmsim.condensate.noise import Noise
from vmsim.condensate.protocol import Protocol, equation_of
from vmsim.geometry.base import Geometry
from vmsim.geometry.cells import short
from vmsim.geometry.placement import Placement


@dataclass(frozen=True)
class Setup:
    """One case of a sweep.

    Args:
        name: the case's name, in tables and in paths.
        condensate: the mixture.
        geometry: the channel or the trap.
        scales: the laboratory's units, if the case was given in them.
        given: the sweepable numbers of such a case, by name. They stand in for the dimensionless ones.
        protocol: what changes in time, if anything does.
        noise: what makes one shot differ from the next, if anything does.
        swept_values: the swept numbers of its protocol and its noise, by name.
        family: the name that it shares with the cases that differ from it only in their `swept_values`.
    """

    name: str
    condensate: Condensate
    geometry: Geometry
    scales: Scales | None = None
    given: tuple[tuple[str, float], ...] = ()
    protocol: Protocol | None = field(default=None, hash=False)
    noise: Noise | None = None
    swept_values: tuple[tuple[str, float], ...] = field(default=(), compare=False)
    family: str = field(default="", compare=False)

    @property
    def equation(self) -> Equation:
        return equation_of(self.condensate, self.protocol)

    @property
    def _mixture(self) -> dict[str, float]:
        return {key: getattr(self.condensate, key) for key in ("nu", "g12", "asymmetry", "detuning")}

    @property
    def parameters(self) -> dict[str, Any]:
        """What a sweep can vary, each independently of the others."""
        physics = dict(self.given) if self.scales else self._mixture | self.geometry.sizes
        return physics | dict(self.swept_values) | {"shape": self.geometry.kind}

    @property
    def columns(self) -> dict[str, Any]:
        """The columns that describe the case in a table."""
        scales = self.scales.attributes if self.scales else {}
        # Every table starts with these, in this order. A geometry that has a width fills it in.
        leading = {"case": self.name, "nu": self.condensate.nu, "g12": self.condensate.g12, "width": None}
        return leading | self.geometry.sizes | self._mixture | self.parameters | scales

    @property
    def settings(self) -> dict[str, Any]:
        """The attributes that describe the case in a netCDF file. An asymmetry or a detuning of 0 is left out."""
        mixture = {key: value for key, value in self._mixture.items() if value != 0 or key == "g12"}
        return {"case": self.name} | mixture | self.geometry.settings

    def _length_in_a_name(self, value: float) -> str:
        in_xi = short(value)
        if not self.scales:
            return in_xi
        in_um = short(rounded(value * self.scales.xi_um, 5)) + "um"
        return in_um if len(in_um) <= len(in_xi) else in_xi

    def seed_label(self, seed: Placement) -> str:
        """A seed's part of a name. Each length is in µm if that is no longer to write, and otherwise in ξ."""
        return seed.name(self._length_in_a_name)

    def length(self, value: float, form: str = ".3g") -> str:
        """A length that is given in ξ, as text in the case's own unit. `form` is the number's format."""
        factor, unit = self.length_unit
        return f"{value * factor:{form}} {unit}"

    def time(self, value: float) -> str:
        """A time that is given in ħ/(μ+ν), as text in the case's own unit. Only ms are named."""
        factor, unit = self.time_unit
        amount = f"{rounded(value * factor, 3):,g}"
        return f"{amount} {unit}" if self.scales else amount

    @property
    def time_unit(self) -> tuple[float, str]:
        """The factor to the unit in which times are shown, and its name."""
        return (self.scales.time_ms, "ms") if self.scales else (1.0, "ħ/(μ+ν)")

    @property
    def length_unit(self) -> tuple[float, str]:
        """The factor to the unit in which lengths are shown, and its name."""
        return (self.scales.xi_um, "µm") if self.scales else (1.0, "ξ")

    def describe_seed(self, seed: Placement) -> str:
        """A seed's separation and any centre, such as "(0, 8) about y = 3". Only µm are named."""
        factor, unit = self.length_unit
        x, y, centre_y, centre_x = (f"{rounded(value * factor, 4):g}" for value in seed)
        text = f"({x}, {y})"
        if seed.centre_x:
            text += f" about ({centre_x}, {centre_y})"
        elif seed.centre_y:
            text += f" about y = {centre_y}"
        return f"{text} {unit}" if self.scales else text

    def _describe_mixture(self) -> list[str]:
        mixture = self.condensate
        given = dict(self.given)
        parts = []
        if self.scales:
            parts.append(f"Rabi {given['rabi_frequency_hz']:g} Hz")
        parts.append(f"ν/μ = {mixture.nu:.3g}")
        parts.append(f"g₁₂/g = {mixture.g12:.3g}")
        if mixture.asymmetry:
            parts.append(f"asymmetry {mixture.asymmetry:.3g}")
        if mixture.detuning and self.scales:
            parts.append(f"detuning {given['detuning_hz']:g} Hz")
        elif mixture.detuning:
            parts.append(f"δ/μ = {mixture.detuning:.3g}")
        return parts

    def _describe_geometry(self) -> str:
        """Its shape with its one size, if it has just one, and otherwise with its span."""
        geometry = self.geometry
        size_names = [name for name in geometry.sizes if name in ("radius", "length", "width")]
        if len(size_names) == 1:
            [name] = size_names
            return f"{geometry.shape} of {name} {self.length(geometry.sizes[name])}"
        along_x, along_y = geometry.span
        return f"{geometry.shape} {self.length(along_x)} × {self.length(along_y)}"

    @property
    def description(self) -> str:
        """The case in one line of plain text."""
        parts = [*self._describe_mixture(), self._describe_geometry()]
        if self.protocol:
            parts.append("under a protocol")
        if self.noise:
            parts.append("with noise")
        parts += [f"{name} = {value:g}" for name, value in self.swept_values]
        return ", ".join(parts)
