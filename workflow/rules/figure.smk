# Relax one pinned molecule, for the figures of its fields.
rule anatomy:
    output:
        _vmsim.path("simulations/anatomy/{job}.done"),
    log:
        _vmsim.path("logs/anatomy/{job}.attempt"),
    wildcard_constraints:
        job=".+",
    priority: _vmsim.longest_first
    conda:
        _vmsim.conda
    resources:
        mem_mb=_vmsim.memory,
        runtime=_vmsim.runtime,
    params:
        vmsim_job=_vmsim.command,
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("anatomy")


# Draw one of the CASE_FIGURES in vmsim/sweep/plan/figures.py.
rule case_figure:
    input:
        _vmsim.inputs("case_figure"),
    output:
        report(
            _vmsim.path("figures/{case}/{figure}.png"),
            caption="../report/figure.rst",
            category="{case}",
            labels={"item": "{figure}"},
        ),
        _vmsim.path("figures/{case}/{figure}.pdf"),
    log:
        _vmsim.path("logs/cases/{case}/figure_{figure}.log"),
    wildcard_constraints:
        case=_vmsim.one_of("case_figure", "case"),
        figure=_vmsim.one_of("case_figure", "figure"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        code=_vmsim.job_code,
        settings=_vmsim.settings("case_figure"),
        caption=lambda wildcards: _vmsim.caption(wildcards.figure),
    shell:
        "{params.vmsim_job} {output:q} --code {params.code}"


# Draw one of the SWEEP_FIGURES in vmsim/sweep/plan/sweep_figures.py.
rule sweep_figure:
    input:
        _vmsim.inputs("sweep_figure"),
    output:
        report(
            _vmsim.path("figures/{figure}.png"),
            caption="../report/figure.rst",
            category="All cases",
            labels={"item": "{figure}"},
        ),
        _vmsim.path("figures/{figure}.pdf"),
    log:
        _vmsim.path("logs/figure_{figure}.log"),
    wildcard_constraints:
        figure=_vmsim.one_of("sweep_figure", "figure"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        code=_vmsim.job_code,
        settings=_vmsim.settings("sweep_figure"),
        caption=lambda wildcards: _vmsim.caption(wildcards.figure),
    shell:
        "{params.vmsim_job} {output:q} --code {params.code}"


# Animate a seed or a scene.
rule animation:
    input:
        _vmsim.inputs("animation"),
    output:
        report(
            _vmsim.path("figures/{case}/animation_{label}.gif"),
            caption="../report/figure.rst",
            category="{case}",
            labels={"item": "animation {label}"},
        ),
    log:
        _vmsim.path("logs/cases/{case}/animation_{label}.log"),
    wildcard_constraints:
        case=_vmsim.one_of("animation", "case"),
        label=_vmsim.one_of("animation", "label"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("animation"),
        caption=_vmsim.caption("animation"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("animation")


# A target: all figures and animations.
rule figures:
    input:
        _vmsim.layout.figures(),
        _vmsim.layout.target("comparison", "summary"),
    localrule: True
