rule scan:
    output:
        result("simulations/scans/{job}.nc"),
    log:
        result("logs/scans/{job}.log"),
    benchmark:
        result("logs/scans/{job}.tsv")
    priority: longest_first("scans")
    resources:
        mem_mb=memory("scans"),
        runtime=runtime("scans"),
    params:
        job=settings("scans"),
        code=code("scan"),
    script:
        "../scripts/scan.py"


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
        code=code("tables"),
    script:
        "../scripts/table.py"


rule scans:
    input:
        result("energies.csv"),
        result("config.yaml"),
    localrule: True
