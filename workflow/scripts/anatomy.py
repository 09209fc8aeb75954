from vmsim.sweep.job_script import run_job
from vmsim.sweep.jobs import AnatomyJob
from vmsim.sweep.stages.anatomy import anatomy

run_job(snakemake, AnatomyJob, lambda job, _: anatomy(job))
