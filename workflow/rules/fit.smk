rule fit:
    input:
        lambda w: LAYOUT.simulation(CASES[w.case].fit_scan),
    output:
        result("{case}/fit.csv"),
    log:
        result("logs/cases/{case}/fit.log"),
    localrule: True
    params:
        case=identity,
        # As text, since the upper end may be infinite.
        window=lambda w: [str(end) for end in CASES[w.case].fit_window],
        code=code("fit"),
    script:
        "../scripts/fit.py"


rule parameters:
    input:
        LAYOUT.of_each_case("fit.csv"),
    output:
        result("parameters.csv"),
    log:
        result("logs/parameters.log"),
    localrule: True
    params:
        code=code("tables"),
    script:
        "../scripts/table.py"


rule paper_tables:
    input:
        result("parameters.csv"),
    output:
        result("paper_tables.csv"),
    log:
        result("logs/paper_tables.log"),
    localrule: True
    params:
        code=code("differences"),
    script:
        "../scripts/table.py"


rule fits:
    input:
        result("parameters.csv"),
        result("paper_tables.csv"),
        result("config.yaml"),
    localrule: True
