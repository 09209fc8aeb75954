from vmsim.sweep.engine.job_script import run_job
from vmsim.sweep.stages.simulate.anatomy import anatomy

run_job(task, lambda job, _: anatomy(job))
