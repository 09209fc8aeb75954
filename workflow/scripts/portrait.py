from vmsim.sweep.stages.analyse.portrait import portrait
from vmsim.sweep.storage.files import write_for_case

setup, model = task.params["setup"], task.wildcards["model"]
write_for_case(portrait(setup, model, task.inputs, task.params["seeds"]), task.outputs[0], setup, {"model": model})
