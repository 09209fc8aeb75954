# Simulate one scene with the GPE.
rule scene_run:
    output:
        _vmsim.path("simulations/scenes/{job}.done"),
    log:
        _vmsim.path("logs/scenes/{job}.attempt"),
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
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("scene_run")


# Write a scene's file, with its noisy shots if it has any, or the file of a seed's noisy shots.
rule scene:
    input:
        _vmsim.inputs("scene"),
    output:
        _vmsim.path("{case}/{label}.nc"),
    log:
        _vmsim.path("logs/cases/{case}/{label}.log"),
    wildcard_constraints:
        case=_vmsim.one_of("scene", "case"),
        label=_vmsim.one_of("scene", "label"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("scene"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("scene")


# A target: the outcomes of all scenes.
rule scenes:
    input:
        _vmsim.layout.target("scenes", "events"),
    localrule: True
