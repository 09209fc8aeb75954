from vmsim.sweep.job_script import run_job
from vmsim.sweep.jobs import RunJob
from vmsim.sweep.stages.run import simulate

run_job(snakemake, RunJob, lambda job, checkpoint: simulate(job, checkpoint, snakemake.threads))
