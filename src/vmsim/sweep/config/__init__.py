"""Read a config, check it, and multiply its swept values out into cases.

Every job imports this package, so it must stay quick to import.
"""
