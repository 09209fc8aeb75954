# Show one case's rows of the tables as a web page.
rule case_page:
    input:
        _vmsim.inputs("case_page"),
    output:
        report(
            _vmsim.path("{case}/tables.html"),
            caption="../report/tables.rst",
            category="{case}",
            labels={"item": "tables"},
        ),
    log:
        _vmsim.path("logs/cases/{case}/tables.log"),
    wildcard_constraints:
        case=_vmsim.one_of("case_page", "case"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("case_page"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("case_page")


# Show the tables that compare the cases as a web page.
rule sweep_page:
    input:
        _vmsim.inputs("sweep_page"),
    output:
        report(
            _vmsim.path("tables.html"), caption="../report/tables.rst", category="All cases", labels={"item": "tables"}
        ),
    log:
        _vmsim.path("logs/tables.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("sweep_page"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("sweep_page")


# Write the overview page, and the summary that the sweep prints at its end.
rule overview:
    input:
        _vmsim.inputs("overview"),
    output:
        _vmsim.path("index.html"),
        _vmsim.path("logs/findings.txt"),
    log:
        _vmsim.path("logs/index.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("overview"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("overview")
