# Each rule runs the command `vmsim job`, which runs the script in workflow/scripts that vmsim/sweep/plan/tasks.py names
# for the rule's output. The rules ask `_vmsim` for their files and settings; see vmsim/sweep/engine/rules.py. That is
# the only name that vmsim adds to your Snakefile.
from vmsim.sweep.engine import rules as _vmsim

_vmsim = _vmsim.Rules(globals())


# Write the config with every case and default spelt out.
rule resolved_config:
    input:
        _vmsim.inputs("resolved_config"),
    output:
        _vmsim.path("config.yaml"),
    log:
        _vmsim.path("logs/config.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("resolved_config"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("resolved_config")


# A simulation's rule declares only a receipt, since Snakemake deletes a job's outputs before it starts. This lets a
# target or a rule of your own name the stored file itself.
rule stored_simulation:
    input:
        lambda wildcards: ancient(_vmsim.receipts([_vmsim.path(f"simulations/{wildcards.job}.nc")])),
    output:
        update(_vmsim.path("simulations/{job}.nc")),
    log:
        _vmsim.path("logs/{job}.stored"),
    wildcard_constraints:
        job=".+",
    localrule: True
    conda:
        _vmsim.conda
    shell:
        "test -s {output:q}"
