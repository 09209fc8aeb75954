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


rule energies:
    input:
        _vmsim.inputs("energies"),
    output:
        _vmsim.path("energies.csv"),
    log:
        _vmsim.path("logs/energies.log"),
    localrule: True
    conda:
        _vmsim.conda
    params:
        vmsim_job=_vmsim.command,
        settings=_vmsim.settings("energies"),
    shell:
        "{params.vmsim_job} {output:q} --code %s" % _vmsim.code("energies")


rule scans:
    input:
        _vmsim.layout.target("energies"),
    localrule: True
