from vmsim.atomic import write_text
from vmsim.sweep.stages.table_page import table_page

write_text(table_page(task.inputs, task.wildcards.get("case")), task.outputs[0])
