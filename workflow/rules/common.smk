import sys

from vmsim.sweep import costs
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.sweeps import load_sweep
from vmsim.sweep.fingerprints import code_hash
from vmsim.sweep.layout import TABLES, Layout

# The files are read afresh: Snakemake's own reading hides repeated keys, and a `configfile:` would leak its cases.
try:
    SWEEP = load_sweep(workflow.overwrite_configfiles, workflow.config_settings.config)
except ConfigError as error:
    print(error, file=sys.stderr)
    sys.exit(1)
if workflow.is_main_process:
    for warning in SWEEP.warnings:
        logger.warning(f"Warning: {warning}")

LAYOUT, CASES = Layout(SWEEP), SWEEP.cases
result = LAYOUT.file

# Scripts read this from `config`, since a change of a parameter would rerun them.
config.clear()
config["checkpoint_interval"] = SWEEP.checkpoint_interval


wildcard_constraints:
    case="[^/]+",
    figure="[a-z0-9_]+",
    label="[^/]+",
    model="[a-z]+",


def code(stage):
    return code_hash(f"vmsim.sweep.stages.{stage}")


def identity(wildcards):
    return CASES[wildcards.case].identity


def settings(folder):
    return lambda wildcards: LAYOUT.jobs[folder][wildcards.job].settings


def longest_first(folder):
    return lambda wildcards: round(costs.cost(LAYOUT.jobs[folder][wildcards.job]).seconds)


def runtime(folder):
    return lambda wildcards, attempt: costs.runtime_minutes(LAYOUT.jobs[folder][wildcards.job], attempt)


def memory(folder):
    return lambda wildcards, attempt: costs.memory_mb(LAYOUT.jobs[folder][wildcards.job], attempt)


rule resolved_config:
    output:
        result("config.yaml"),
    log:
        result("logs/config.log"),
    localrule: True
    params:
        resolved=lambda _: SWEEP.resolved(),
    script:
        "../scripts/resolved_config.py"
