"""Write the file of a scene, with its noisy shots if it has any, or the file of a seed's noisy shots."""

from vmsim.sweep.stages.analyse.ensembles import ensemble_file, seed_file
from vmsim.sweep.stages.analyse.scenes import scene_file
from vmsim.sweep.storage.files import read_dataset, settings_of, write_for_case

setup = task.params["setup"]
scene = task.params["scene"]
ensemble = task.params["ensemble"]
run = read_dataset(task.files["run"], fields=False)
settings = settings_of(run)

if scene:
    finer_run = read_dataset(task.files["finer"], fields=False) if "finer" in task.files else None
    dataset = scene_file(setup, scene, run, finer_run, task.files.get("screened"))
else:
    dataset = seed_file(ensemble.noiseless, run)

if ensemble:
    # These are generators, so that each file is read only when its turn comes.
    batches = (read_dataset(path) for path in task.files["batches"])
    checks = (read_dataset(path) for path in task.files["checks"])
    dataset = ensemble_file(setup, ensemble, dataset, batches, checks)
    settings["noise"] = ensemble.batches[0].settings["noise"]

write_for_case(dataset, task.output, setup, settings)
