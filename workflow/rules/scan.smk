# Scan the energy of a molecule against the distance between its vortices.
rule scan:
    output:
        _vmsim.path("simulations/scans/{job}.done"),
    log:
        _vmsim.path("logs/scans/{job}.attempt"),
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
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("scan")


# A target: `snakemake scans` stops after the scans.
rule scans:
    input:
        _vmsim.layout.target("energies"),
    localrule: True
