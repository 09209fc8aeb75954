from vmsim.atomic import write_text
from vmsim.sweep.overview.page import overview

texts = overview(task.params["contents"], task.params["warnings"], task.params.get("missing", {}))
for text, path in zip(texts, task.outputs, strict=True):
    write_text(text, path)
