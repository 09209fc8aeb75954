from vmsim.sweep.engine.job_script import run_job
from vmsim.sweep.stages.simulate.scan import scan

run_job(task, scan)
