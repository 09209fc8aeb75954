"""Write the tables.html of one case, or that of all cases."""

from vmsim._support.atomic import write_text
from vmsim.sweep.stages.report.table_page import table_page

page = table_page(task.inputs, task.params["captions"], task.wildcards.get("case"))
write_text(page, task.output)
