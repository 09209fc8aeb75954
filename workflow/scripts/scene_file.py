from functools import partial

from vmsim.sweep.stages.analyse.ensembles import ensemble_file, seed_file
from vmsim.sweep.stages.analyse.scenes import scene_file
from vmsim.sweep.storage.files import read_dataset, settings_of, write_for_case

setup, scene, ensemble, files = task.params["setup"], task.params["scene"], task.params["ensemble"], task.files
run = read_dataset(files["run"], fields=False)
if scene:
    finer = next(map(partial(read_dataset, fields=False), files["finer"]), None)
    dataset = scene_file(setup, scene, run, finer, files.get("screened"))
else:
    dataset = seed_file(ensemble.noiseless, run)
settings = settings_of(run)
if ensemble:
    dataset = ensemble_file(setup, ensemble, dataset, *(map(read_dataset, files[key]) for key in ("batches", "checks")))
    settings["noise"] = ensemble.batches[0].settings["noise"]
write_for_case(dataset, task.outputs[0], setup, settings)
