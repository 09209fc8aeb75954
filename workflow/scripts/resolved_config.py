import yaml

from vmsim.atomic import write_text
from vmsim.sweep.logs import logging_to

with logging_to(snakemake.log[0]):
    text = yaml.safe_dump(snakemake.params.resolved, sort_keys=False, allow_unicode=True, default_flow_style=None)
    write_text(text, snakemake.output[0])
