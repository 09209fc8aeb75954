from vmsim._support.atomic import write_text
from vmsim.sweep.stages.report.table_page import table_page

write_text(table_page(task.inputs, task.params["captions"], task.wildcards.get("case")), task.outputs[0])
