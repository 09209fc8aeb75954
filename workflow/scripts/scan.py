from vmsim.sweep.job_script import run_job
from vmsim.sweep.jobs import ScanJob
from vmsim.sweep.stages.scan import scan

run_job(snakemake, ScanJob, scan)
