from vmsim.sweep.jobs import costs
from vmsim.sweep.plan.captions import caption
from vmsim.sweep.engine.supervisor import Supervisor
from vmsim.sweep.plan.layout import TABLES
from vmsim.sweep.models import MODELS

SUPERVISOR = Supervisor(workflow)
SWEEP, LAYOUT = SUPERVISOR.sweep, SUPERVISOR.layout
CASES, result = SWEEP.cases, LAYOUT.file
# Each rule names a `worker_script` in workflow/scripts, and this runs it in a process that is already warm.
perform = SUPERVISOR.perform

config["checkpoint_interval"] = SWEEP.checkpoint_interval


wildcard_constraints:
    case="[^/]+",
    figure="[a-z0-9_]+",
    label="[^/]+",
    model="[a-z]+",


def setup_of(wildcards):
    return CASES[wildcards.case].setup


def simulation(folder):
    return lambda wildcards: LAYOUT.jobs[folder][wildcards.job]


def longest_first(folder):
    return lambda wildcards: round(costs.cost(LAYOUT.jobs[folder][wildcards.job]).seconds)


def runtime(folder):
    return lambda wildcards, attempt: SUPERVISOR.slots.runtime(LAYOUT.jobs[folder][wildcards.job], attempt)


def memory(folder):
    def request(wildcards, attempt):
        job = LAYOUT.jobs[folder][wildcards.job]
        return SUPERVISOR.slots.memory(job, LAYOUT.simulation(job), attempt)

    return request


rule resolved_config:
    output:
        result("config.yaml"),
    log:
        result("logs/config.log"),
    localrule: True
    params:
        resolved=lambda _: SWEEP.resolved(),
        worker_script="resolved_config.py",
    run:
        perform(locals())
