# Simulate one seed with the Gross-Pitaevskii equation (GPE).
rule gpe_run:
    output:
        _vmsim.path("simulations/runs/{job}.done"),
    log:
        _vmsim.path("logs/runs/{job}.attempt"),
    wildcard_constraints:
        job=".+",
    priority: _vmsim.longest_first
    conda:
        _vmsim.conda
    threads: _vmsim.threads
    resources:
        mem_mb=_vmsim.memory,
        runtime=_vmsim.runtime,
    params:
        vmsim_job=_vmsim.command,
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("gpe_run")


# A target: the simulations of all seeds.
rule runs:
    input:
        lambda _: _vmsim.receipts(_vmsim.layout.runs()),
        _vmsim.path("config.yaml"),
    localrule: True
