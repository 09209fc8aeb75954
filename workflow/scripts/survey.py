from vmsim.sweep.engine.job_script import run_job
from vmsim.sweep.stages.simulate.survey import survey

run_job(task, survey)
