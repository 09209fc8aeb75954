from vmsim.atomic import write_text
from vmsim.sweep.logs import logging_to
from vmsim.sweep.stages.table_page import table_page

with logging_to(snakemake.log[0]):
    write_text(table_page(snakemake.input, snakemake.wildcards.get("case")), snakemake.output[0])
