rule scan:
    output:
        result("simulations/scans/{job}.nc"),
    log:
        result("logs/scans/{job}.log"),
    priority: longest_first("scans")
    resources:
        mem_mb=memory("scans"),
        runtime=runtime("scans"),
    params:
        job=simulation("scans"),
        worker_script="scan.py",
    run:
        perform(locals())


rule energies:
    input:
        [LAYOUT.simulation(job) for case in CASES.values() for job in case.scans],
    output:
        result("energies.csv"),
    log:
        result("logs/energies.log"),
    localrule: True
    params:
        cases=lambda _: [case.name for case in CASES.values() for _ in case.scans],
        setups=lambda _: LAYOUT.setups,
        worker_script="table.py",
    run:
        perform(locals())


rule scans:
    input:
        result("energies.csv"),
        result("config.yaml"),
    localrule: True
