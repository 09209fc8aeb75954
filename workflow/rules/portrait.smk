rule cores:
    output:
        result("simulations/cores/{job}.nc"),
    log:
        result("logs/cores/{job}.log"),
    priority: longest_first("cores")
    resources:
        mem_mb=memory("cores"),
        runtime=runtime("cores"),
    params:
        job=simulation("cores"),
        worker_script="cores.py",
    run:
        perform(locals())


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
        setup=setup_of,
        survey=lambda w: CASES[w.case].surveys[0],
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
        setup=setup_of,
        seeds=lambda w: [run.seed for run in CASES[w.case].runs if run.seed.is_centred],
        solves=lambda w: MODELS[w.model].compiled,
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
        setups=lambda _: LAYOUT.setups,
        worker_script="table.py",
    run:
        perform(locals())


rule portraits:
    input:
        result("fixed_points.csv"),
        result("config.yaml"),
    localrule: True
