from vmsim.sweep.job_script import run_job
from vmsim.sweep.stages.scan import scan

run_job(task, scan)
