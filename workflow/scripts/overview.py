"""Write index.html, and the summary that the sweep prints at its end."""

from vmsim._support.atomic import write_text
from vmsim.sweep.stages.report.page import overview

# Only after a job has failed are there missing files.
missing = task.params.get("missing", {})
page, summary = overview(task.params["contents"], task.params["warnings"], missing)
page_file, summary_file = task.outputs
write_text(page, page_file)
write_text(summary, summary_file)
