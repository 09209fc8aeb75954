from vmsim.sweep.job_script import run_job
from vmsim.sweep.stages.survey import survey

run_job(task, survey)
