"""Cell-centred grids on which −½∇² is diagonal in a fast transform: the channel, the twisted box and traps."""

from vmsim.gpe.domains.base import ConfinedDomain, Domain
from vmsim.gpe.domains.box import TwistedBox
from vmsim.gpe.domains.channel import Channel
from vmsim.gpe.domains.trap import Trap, domain_of

__all__ = ["Channel", "ConfinedDomain", "Domain", "Trap", "TwistedBox", "domain_of"]
