"""Other names for what `quantities.py`, `sweepable.py` and `entries.py` hold."""

from vmsim.sweep.config.entries import Entry
from vmsim.sweep.config.quantities import Quantity as Amount
from vmsim.sweep.config.quantities import Role
from vmsim.sweep.config.quantities import parse_quantity as amount
from vmsim.sweep.config.sweepable import Place, Sweepable, swept_in, tree_of
from vmsim.sweep.config.sweepable import as_config as spelt
from vmsim.sweep.config.sweepable import with_choice as settled

__all__ = ["Amount", "Entry", "Place", "Role", "Sweepable", "amount", "settled", "spelt", "swept_in", "tree_of"]
