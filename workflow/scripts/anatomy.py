from vmsim.sweep.job_script import run_job
from vmsim.sweep.stages.anatomy import anatomy

run_job(task, lambda job, _: anatomy(job))
