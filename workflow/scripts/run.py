from vmsim.sweep.engine.job_script import run_job
from vmsim.sweep.stages.simulate.run import simulate

run_job(task, lambda job, checkpoint: simulate(job, checkpoint, task.threads))
