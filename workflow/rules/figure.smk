rule anatomy:
    output:
        result("simulations/anatomy/{job}.nc"),
    log:
        result("logs/anatomy/{job}.log"),
    priority: longest_first("anatomy")
    resources:
        mem_mb=memory("anatomy"),
        runtime=runtime("anatomy"),
    params:
        job=simulation("anatomy"),
        worker_script="anatomy.py",
    run:
        perform(locals())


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
        setup=setup_of,
        dpi=lambda w: CASES[w.case].sections.figures.dpi,
        caption=lambda w: caption(w.figure),
        worker_script="figure.py",
    run:
        perform(locals())


rule sweep_figure:
    input:
        unpack(lambda w: LAYOUT.sweep_figures()[w.figure].inputs),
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
        figure=lambda w: LAYOUT.sweep_figures()[w.figure],
        dpi=SWEEP.dpi,
        caption=lambda w: caption(w.figure),
        worker_script="figure.py",
    run:
        perform(locals())


rule animation:
    input:
        lambda w: LAYOUT.simulation(CASES[w.case].films[w.label]),
    output:
        report(
            result("figures/{case}/animation_{label}.gif"),
            caption="../report/figure.rst",
            category="{case}",
            labels={"item": "animation {label}"},
        ),
    log:
        result("logs/cases/{case}/animation_{label}.log"),
    localrule: True
    params:
        setup=setup_of,
        dpi=lambda w: CASES[w.case].sections.figures.dpi,
        caption=caption("animation"),
        worker_script="animation.py",
    run:
        perform(locals())


rule figures:
    input:
        LAYOUT.figures(),
        result("comparison.csv"),
        result("summary.csv"),
        result("config.yaml"),
    localrule: True
