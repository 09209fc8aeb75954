rule fit:
    input:
        fitted=lambda w: LAYOUT.simulation(CASES[w.case].fit_scan),
        best=lambda w: LAYOUT.simulation(CASES[w.case].spline_scan),
    output:
        result("{case}/fit.csv"),
    log:
        result("logs/cases/{case}/fit.log"),
    localrule: True
    params:
        setup=setup_of,
        best=lambda w: CASES[w.case].spline_scan,
        window=lambda w: CASES[w.case].fit_window,
        solves=True,
        worker_script="fit.py",
    run:
        perform(locals())


rule parameters:
    input:
        LAYOUT.of_each_case("fit.csv"),
    output:
        result("parameters.csv"),
    log:
        result("logs/parameters.log"),
    localrule: True
    params:
        setups=lambda _: LAYOUT.setups,
        worker_script="table.py",
    run:
        perform(locals())


rule paper_tables:
    input:
        result("parameters.csv"),
    output:
        result("paper_tables.csv"),
    log:
        result("logs/paper_tables.log"),
    localrule: True
    params:
        setups=lambda _: LAYOUT.setups,
        worker_script="table.py",
    run:
        perform(locals())


rule fits:
    input:
        result("parameters.csv"),
        result("paper_tables.csv"),
        result("config.yaml"),
    localrule: True
