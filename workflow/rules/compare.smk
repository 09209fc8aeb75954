rule billiard:
    input:
        unpack(lambda w: LAYOUT.model_sources(CASES[w.case], ["screened"])),
        trajectories=result("{case}/trajectories.nc"),
    output:
        result("{case}/billiard.nc"),
    log:
        result("logs/cases/{case}/billiard.log"),
    localrule: True
    params:
        setup=setup_of,
        solves=True,
        worker_script="billiard.py",
    run:
        perform(locals())


rule compare:
    input:
        unpack(lambda w: LAYOUT.billiard_of(CASES[w.case])),
        unpack(lambda w: LAYOUT.model_sources(CASES[w.case], CASES[w.case].models)),
        trajectories=result("{case}/trajectories.nc"),
    output:
        result("{case}/comparison.csv"),
    log:
        result("logs/cases/{case}/comparison.log"),
    localrule: True
    params:
        setup=setup_of,
        models=lambda w: list(CASES[w.case].models),
        solves=lambda w: any(MODELS[name].compiled for name in CASES[w.case].models),
        worker_script="compare.py",
    run:
        perform(locals())


rule validate:
    input:
        scans=lambda w: LAYOUT.simulations(CASES[w.case].scans),
        fit=result("{case}/fit.csv"),
        portraits=lambda w: list(LAYOUT.portraits_of(CASES[w.case]).values()),
        trajectories=result("{case}/trajectories.nc"),
    output:
        result("{case}/validation.csv"),
    log:
        result("logs/cases/{case}/validation.log"),
    localrule: True
    params:
        setup=setup_of,
        regimes=lambda w: list(CASES[w.case].sections.validation.regimes),
        worker_script="validate.py",
    run:
        perform(locals())


rule comparison:
    input:
        LAYOUT.of_each_case("comparison.csv"),
    output:
        result("comparison.csv"),
    log:
        result("logs/comparison.log"),
    localrule: True
    params:
        setups=lambda _: LAYOUT.setups,
        worker_script="table.py",
    run:
        perform(locals())


rule validation:
    input:
        LAYOUT.of_each_case("validation.csv"),
    output:
        result("validation.csv"),
    log:
        result("logs/validation.log"),
    localrule: True
    params:
        setups=lambda _: LAYOUT.setups,
        worker_script="table.py",
    run:
        perform(locals())


rule summary:
    input:
        result("comparison.csv"),
    output:
        result("summary.csv"),
    log:
        result("logs/summary.log"),
    localrule: True
    params:
        setups=lambda _: LAYOUT.setups,
        worker_script="table.py",
    run:
        perform(locals())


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
        setups=lambda _: LAYOUT.setups,
        worker_script="table.py",
    run:
        perform(locals())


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
        setups=lambda _: LAYOUT.setups,
        worker_script="table.py",
    run:
        perform(locals())
