rule billiard:
    input:
        _vmsim.inputs("billiard"),
    output:
        _vmsim.path("{case}/billiard.nc"),
    log:
        _vmsim.path("logs/cases/{case}/billiard.log"),
    wildcard_constraints:
        case=_vmsim.one_of("billiard", "case"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("billiard"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("billiard")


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


rule validate:
    input:
        _vmsim.inputs("validate"),
    output:
        _vmsim.path("{case}/validation.csv"),
    log:
        _vmsim.path("logs/cases/{case}/validation.log"),
    wildcard_constraints:
        case=_vmsim.one_of("validate", "case"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("validate"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("validate")


rule comparison:
    input:
        _vmsim.inputs("comparison"),
    output:
        _vmsim.path("comparison.csv"),
    log:
        _vmsim.path("logs/comparison.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("comparison"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("comparison")


rule validation:
    input:
        _vmsim.inputs("validation"),
    output:
        _vmsim.path("validation.csv"),
    log:
        _vmsim.path("logs/validation.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("validation"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("validation")


rule summary:
    input:
        _vmsim.inputs("summary"),
    output:
        _vmsim.path("summary.csv"),
    log:
        _vmsim.path("logs/summary.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("summary"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("summary")


rule differences:
    input:
        _vmsim.inputs("differences"),
    output:
        _vmsim.path("differences.csv"),
    log:
        _vmsim.path("logs/differences.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("differences"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("differences")


rule cases:
    input:
        _vmsim.inputs("cases"),
    output:
        _vmsim.path("cases.csv"),
    log:
        _vmsim.path("logs/cases.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("cases"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("cases")
