from vmsim.sweep.job_script import run_job
from vmsim.sweep.stages.run import simulate

run_job(task, lambda job, checkpoint: simulate(job, checkpoint, task.threads))
