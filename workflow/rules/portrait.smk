# Measure the vortex cores in the box, for the screened model.
rule cores:
    output:
        _vmsim.path("simulations/cores/{job}.done"),
    log:
        _vmsim.path("logs/cores/{job}.attempt"),
    wildcard_constraints:
        job=".+",
    priority: _vmsim.longest_first
    conda:
        _vmsim.conda
    resources:
        mem_mb=_vmsim.memory,
        runtime=_vmsim.runtime,
    params:
        vmsim_job=_vmsim.command,
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("cores")


# Compute one part of a molecule's energy landscape in the channel or trap.
rule survey:
    output:
        _vmsim.path("simulations/landscapes/{job}.done"),
    log:
        _vmsim.path("logs/landscapes/{job}.attempt"),
    wildcard_constraints:
        job=".+",
    priority: _vmsim.longest_first
    conda:
        _vmsim.conda
    resources:
        mem_mb=_vmsim.memory,
        runtime=_vmsim.runtime,
    params:
        vmsim_job=_vmsim.command,
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("survey")


# Put the parts of a survey together. It is not a local rule, since it may have to simulate: where settling breaks down,
# it surveys quiet molecules instead.
rule merge_survey:
    input:
        _vmsim.inputs("merge_survey"),
    output:
        _vmsim.path("simulations/landscapes/{job}.merged"),
    log:
        _vmsim.path("logs/landscapes/{job}.log"),
    wildcard_constraints:
        job=".+",
    conda:
        _vmsim.conda
    resources:
        mem_mb=_vmsim.memory,
        runtime=_vmsim.runtime,
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("merge_survey"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("merge_survey")


# Compute one model's phase portrait and fixed points.
rule portrait:
    input:
        _vmsim.inputs("portrait"),
    output:
        _vmsim.path("{case}/portrait_{model}.nc"),
    log:
        _vmsim.path("logs/cases/{case}/portrait_{model}.log"),
    wildcard_constraints:
        case=_vmsim.one_of("portrait", "case"),
        model=_vmsim.one_of("portrait", "model"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("portrait"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("portrait")


# A target: every model's portrait.
rule portraits:
    input:
        _vmsim.layout.target("fixed_points"),
    localrule: True
