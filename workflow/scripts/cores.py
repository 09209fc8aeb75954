from vmsim.sweep.job_script import run_job
from vmsim.sweep.stages.cores import cores

run_job(task, cores)
