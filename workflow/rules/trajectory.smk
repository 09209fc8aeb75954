# Link the vortices of a case's seeds into tracks, and judge each orbit.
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


# A target: the orbits of all seeds.
rule trajectories:
    input:
        _vmsim.layout.target("orbits", "turns"),
    localrule: True
