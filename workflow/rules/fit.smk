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


rule parameters:
    input:
        _vmsim.inputs("parameters"),
    output:
        _vmsim.path("parameters.csv"),
    log:
        _vmsim.path("logs/parameters.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("parameters"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("parameters")


rule paper_tables:
    input:
        _vmsim.inputs("paper_tables"),
    output:
        _vmsim.path("paper_tables.csv"),
    log:
        _vmsim.path("logs/paper_tables.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("paper_tables"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("paper_tables")


rule fits:
    input:
        _vmsim.layout.target("parameters", "paper_tables"),
    localrule: True
