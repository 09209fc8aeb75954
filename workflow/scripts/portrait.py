from vmsim.sweep.files import write_for_case
from vmsim.sweep.stages.portrait import portrait

setup, model = task.params["setup"], task.wildcards["model"]
write_for_case(portrait(setup, model, task.inputs, task.params["seeds"]), task.outputs[0], setup, {"model": model})
