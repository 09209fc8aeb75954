# Fit the interaction V(d) to a case's scan.
rule fit:
    input:
        _vmsim.inputs("fit"),
    output:
        _vmsim.path("{case}/fit.csv"),
    log:
        _vmsim.path("logs/cases/{case}/fit.log"),
    wildcard_constraints:
        case=_vmsim.one_of("fit", "case"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("fit"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("fit")


# A target: the fits of all cases.
rule fits:
    input:
        _vmsim.layout.target("parameters", "paper_tables"),
    localrule: True
