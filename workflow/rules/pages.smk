rule case_page:
    input:
        [result(f"{name}.csv") for name in TABLES if name not in ("energies", "cases")],
    output:
        report(
            result("{case}/tables.html"), caption="../report/tables.rst", category="{case}", labels={"item": "tables"}
        ),
    log:
        result("logs/cases/{case}/tables.log"),
    localrule: True
    params:
        worker_script="table_page.py",
    run:
        perform(locals())


rule sweep_page:
    input:
        [result(f"{name}.csv") for name in ("cases", "summary", "paper_tables", "validation")],
    output:
        report(result("tables.html"), caption="../report/tables.rst", category="All cases", labels={"item": "tables"}),
    log:
        result("logs/tables.log"),
    localrule: True
    params:
        worker_script="table_page.py",
    run:
        perform(locals())


rule overview:
    input:
        LAYOUT.contents.tables,
        [path for case in LAYOUT.contents.cases for path in case.tables.values()],
        LAYOUT.figures(),
    output:
        result("index.html"),
        LAYOUT.findings,
    log:
        result("logs/index.log"),
    localrule: True
    params:
        contents=lambda _: LAYOUT.contents,
        warnings=lambda _: SWEEP.warnings,
        worker_script="overview.py",
    run:
        perform(locals())
