rule compare:
    input:
        unpack(lambda w: LAYOUT.model_sources(CASES[w.case], CASES[w.case].models)),
        trajectories=result("{case}/trajectories.nc"),
    output:
        result("{case}/comparison.csv"),
    log:
        result("logs/cases/{case}/comparison.log"),
    localrule: True
    params:
        case=identity,
        models=lambda w: list(CASES[w.case].models),
        code=code("compare"),
    script:
        "../scripts/compare.py"


rule validate:
    input:
        scans=lambda w: LAYOUT.simulations(CASES[w.case].scans),
        fit=result("{case}/fit.csv"),
        portraits=lambda w: [result(w.case, f"portrait_{model}.nc") for model in CASES[w.case].models],
        trajectories=result("{case}/trajectories.nc"),
    output:
        result("{case}/validation.csv"),
    log:
        result("logs/cases/{case}/validation.log"),
    localrule: True
    params:
        case=identity,
        regimes=lambda w: list(CASES[w.case].sections.validation.regimes),
        code=[code("validation"), code("tables")],
    script:
        "../scripts/validate.py"


rule comparison:
    input:
        LAYOUT.of_each_case("comparison.csv"),
    output:
        result("comparison.csv"),
    log:
        result("logs/comparison.log"),
    localrule: True
    params:
        code=code("tables"),
    script:
        "../scripts/table.py"


rule validation:
    input:
        LAYOUT.of_each_case("validation.csv"),
    output:
        result("validation.csv"),
    log:
        result("logs/validation.log"),
    localrule: True
    params:
        code=code("tables"),
    script:
        "../scripts/table.py"


rule summary:
    input:
        result("comparison.csv"),
    output:
        result("summary.csv"),
    log:
        result("logs/summary.log"),
    localrule: True
    params:
        code=code("tables"),
    script:
        "../scripts/table.py"


rule differences:
    input:
        result("fixed_points.csv"),
        result("comparison.csv"),
    output:
        result("differences.csv"),
    log:
        result("logs/differences.log"),
    localrule: True
    params:
        code=code("differences"),
    script:
        "../scripts/table.py"


rule cases:
    input:
        result("parameters.csv"),
        result("fixed_points.csv"),
        result("orbits.csv"),
    output:
        result("cases.csv"),
    log:
        result("logs/cases.log"),
    localrule: True
    params:
        cases=lambda _: [case.identity for case in CASES.values()],
        code=code("tables"),
    script:
        "../scripts/table.py"
