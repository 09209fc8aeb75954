"""From a molecule's track to its regime, its period and their errors."""
