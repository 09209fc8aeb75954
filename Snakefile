# Vortex molecules in a channel. Edit config/sweep.yaml, then run `snakemake --cores 2`.


include: "workflow/rules/common.smk"
include: "workflow/rules/scan.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/portrait.smk"
include: "workflow/rules/run.smk"
include: "workflow/rules/trajectory.smk"
include: "workflow/rules/scene.smk"
include: "workflow/rules/noise.smk"
include: "workflow/rules/compare.smk"
include: "workflow/rules/figure.smk"
include: "workflow/rules/pages.smk"
include: "workflow/rules/listed.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        rules.scans.input,
        rules.fits.input,
        rules.portraits.input,
        rules.trajectories.input,
        rules.figures.input,
        _vmsim.layout.shown(),
        rules.overview.output,
    localrule: True
