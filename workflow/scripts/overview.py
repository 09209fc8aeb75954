from vmsim._support.atomic import write_text
from vmsim.sweep.stages.report.page import overview

texts = overview(task.params["contents"], task.params["warnings"], task.params.get("missing", {}))
for text, path in zip(texts, task.outputs, strict=True):
    write_text(text, path)
