# Simulate one batch of noisy shots, from the prepared state of their seed or scene.
rule shots:
    input:
        lambda wildcards: ancient(_vmsim.sources(wildcards)),
    output:
        _vmsim.path("simulations/shots/{job}.done"),
    log:
        _vmsim.path("logs/shots/{job}.attempt"),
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
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("shots")


# A target: all noisy shots, and their statistics.
rule ensembles:
    input:
        _vmsim.layout.target("ensembles", "shots"),
    localrule: True
