rule anatomy:
    output:
        result("simulations/anatomy/{job}.nc"),
    log:
        result("logs/anatomy/{job}.log"),
    benchmark:
        result("logs/anatomy/{job}.tsv")
    priority: longest_first("anatomy")
    resources:
        mem_mb=memory("anatomy"),
        runtime=runtime("anatomy"),
    params:
        job=settings("anatomy"),
        code=code("anatomy"),
    script:
        "../scripts/anatomy.py"


rule case_figure:
    input:
        unpack(lambda w: LAYOUT.case_figures(CASES[w.case])[w.figure]),
    output:
        report(
            result("figures/{case}/{figure}.png"),
            caption="../report/figure.rst",
            category="{case}",
            labels={"item": "{figure}"},
        ),
        result("figures/{case}/{figure}.pdf"),
    log:
        result("logs/cases/{case}/figure_{figure}.log"),
    localrule: True
    params:
        case=identity,
        dpi=lambda w: CASES[w.case].sections.figures.dpi,
        code=code("figures"),
    script:
        "../scripts/figure.py"


rule sweep_figure:
    input:
        unpack(lambda w: LAYOUT.sweep_figures()[w.figure]),
    output:
        report(
            result("figures/{figure}.png"),
            caption="../report/figure.rst",
            category="All cases",
            labels={"item": "{figure}"},
        ),
        result("figures/{figure}.pdf"),
    log:
        result("logs/figure_{figure}.log"),
    localrule: True
    params:
        case=None,
        dpi=SWEEP.dpi,
        code=code("figures"),
    script:
        "../scripts/figure.py"


rule animation:
    input:
        lambda w: LAYOUT.simulation(CASES[w.case].films[w.label]),
    output:
        report(
            result("figures/{case}/animation_{label}.gif"),
            caption="../report/animation.rst",
            category="{case}",
            labels={"item": "animation {label}"},
        ),
    log:
        result("logs/cases/{case}/animation_{label}.log"),
    localrule: True
    params:
        case=identity,
        dpi=lambda w: CASES[w.case].sections.figures.dpi,
        code=code("figures"),
    script:
        "../scripts/animation.py"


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
        code=code("table_page"),
    script:
        "../scripts/table_page.py"


rule sweep_page:
    input:
        [result(f"{name}.csv") for name in ("cases", "summary", "paper_tables", "validation")],
    output:
        report(result("tables.html"), caption="../report/tables.rst", category="All cases", labels={"item": "tables"}),
    log:
        result("logs/tables.log"),
    localrule: True
    params:
        code=code("table_page"),
    script:
        "../scripts/table_page.py"


rule figures:
    input:
        LAYOUT.figures(),
        result("comparison.csv"),
        result("summary.csv"),
        result("config.yaml"),
    localrule: True
