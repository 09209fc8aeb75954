rule survey:
    output:
        result("simulations/landscapes/{job}.nc"),
    log:
        result("logs/landscapes/{job}.log"),
    priority: longest_first("landscapes")
    resources:
        mem_mb=memory("landscapes"),
        runtime=runtime("landscapes"),
    params:
        job=simulation("landscapes"),
        worker_script="survey.py",
    run:
        perform(locals())


rule landscape:
    input:
        lambda w: LAYOUT.simulations(CASES[w.case].surveys),
    output:
        result("{case}/landscape.nc"),
    log:
        result("logs/cases/{case}/landscape.log"),
    localrule: True
    params:
        case=identity,
        worker_script="landscape.py",
    run:
        perform(locals())


rule portrait:
    input:
        unpack(lambda w: LAYOUT.model_sources(CASES[w.case], [w.model])),
    output:
        result("{case}/portrait_{model}.nc"),
    log:
        result("logs/cases/{case}/portrait_{model}.log"),
    localrule: True
    params:
        case=identity,
        seeds=lambda w: [list(run.seed) for run in CASES[w.case].runs if run.centre_y == 0],
        worker_script="portrait.py",
    run:
        perform(locals())


rule fixed_points:
    input:
        LAYOUT.portraits(),
    output:
        result("fixed_points.csv"),
    log:
        result("logs/fixed_points.log"),
    localrule: True
    params:
        worker_script="table.py",
    run:
        perform(locals())


rule portraits:
    input:
        result("fixed_points.csv"),
        result("config.yaml"),
    localrule: True
