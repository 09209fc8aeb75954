rule trajectory:
    input:
        _vmsim.inputs("trajectory"),
    output:
        _vmsim.path("{case}/trajectories.nc"),
    log:
        _vmsim.path("logs/cases/{case}/trajectories.log"),
    wildcard_constraints:
        case=_vmsim.one_of("trajectory", "case"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("trajectory"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("trajectory")


rule orbits:
    input:
        _vmsim.inputs("orbits"),
    output:
        _vmsim.path("orbits.csv"),
    log:
        _vmsim.path("logs/orbits.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("orbits"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("orbits")


rule turns:
    input:
        _vmsim.inputs("turns"),
    output:
        _vmsim.path("turns.csv"),
    log:
        _vmsim.path("logs/turns.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("turns"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("turns")


rule trajectories:
    input:
        _vmsim.layout.target("orbits", "turns"),
    localrule: True
