rule shots:
    input:
        lambda w: ancient(_vmsim.sources(w)),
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


rule ensembles:
    input:
        _vmsim.layout.target("ensembles", "shots"),
    localrule: True
