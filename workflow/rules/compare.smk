# Compare each of a case's models with the GPE, seed by seed.
rule compare:
    input:
        _vmsim.inputs("compare"),
    output:
        _vmsim.path("{case}/comparison.csv"),
    log:
        _vmsim.path("logs/cases/{case}/comparison.log"),
    wildcard_constraints:
        case=_vmsim.one_of("compare", "case"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("compare"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("compare")
