from vmsim.sweep.engine.job_script import run_job
from vmsim.sweep.stages.simulate.cores import cores

run_job(task, cores)
