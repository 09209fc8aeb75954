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


rule shot_table:
    input:
        _vmsim.inputs("shot_table"),
    output:
        _vmsim.path("shots.csv"),
    log:
        _vmsim.path("logs/shots.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("shot_table"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("shot_table")


rule ensemble_table:
    input:
        _vmsim.inputs("ensemble_table"),
    output:
        _vmsim.path("ensembles.csv"),
    log:
        _vmsim.path("logs/ensembles.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("ensemble_table"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("ensemble_table")


rule ensembles:
    input:
        _vmsim.layout.target("ensembles", "shots"),
    localrule: True
