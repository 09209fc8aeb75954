THREADS = {job.name: case.sections.run.threads for case in CASES.values() for job in (*case.runs, *case.films.values())}


rule gpe_run:
    output:
        result("simulations/runs/{job}.nc"),
    log:
        result("logs/runs/{job}.log"),
    priority: longest_first("runs")
    threads: lambda w: THREADS[w.job]
    resources:
        mem_mb=memory("runs"),
        runtime=runtime("runs"),
    params:
        job=simulation("runs"),
        worker_script="run.py",
    run:
        perform(locals())


rule runs:
    input:
        [LAYOUT.simulation(job) for case in CASES.values() for job in case.runs],
        result("config.yaml"),
    localrule: True
