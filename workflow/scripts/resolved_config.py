"""Write config.yaml, the sweep with every case and default spelt out."""

import yaml

from vmsim._support.atomic import write_text

text = yaml.safe_dump(task.params["resolved"], sort_keys=False, allow_unicode=True, default_flow_style=None)
write_text(text, task.output)
