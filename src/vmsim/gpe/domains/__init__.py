"""Cell-centred grids on which −½∇² is diagonal in a fast transform: the channel, the twisted box and traps."""

from vmsim.gpe.domains.base import Domain, Vessel
from vmsim.gpe.domains.box import TwistedBox
from vmsim.gpe.domains.channel import Channel
from vmsim.gpe.domains.trap import Trap, vessel_for

__all__ = ["Channel", "Domain", "Trap", "TwistedBox", "Vessel", "vessel_for"]
