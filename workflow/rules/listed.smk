# The small rules, which differ only in their names and files. Each comes from an entry of a list in vmsim/sweep/plan, so
# a new table or stage needs no change here.
#
# Snakemake evaluates `shell:` again when a job starts, long after these loops have ended, so it must not use the entry.

# A rule for each of the TABLES in tables.py.
for _vmsim_entry in _vmsim.tables:

    rule:
        name:
            _vmsim_entry.rule
        input:
            _vmsim.inputs(_vmsim_entry.rule),
        output:
            _vmsim.path(f"{_vmsim_entry.name}.csv"),
        log:
            _vmsim.path(f"logs/{_vmsim_entry.name}.log"),
        localrule: True
        conda:
            _vmsim.conda
        params:
            vmsim_job=_vmsim.command,
            code=_vmsim.job_code,
            settings=_vmsim.settings(_vmsim_entry.rule),
        shell:
            "{params.vmsim_job} {output:q} --code {params.code}"


# A rule for each of the STAGES in stages.py, but for the main ones, which the other files write out.
for _vmsim_entry in _vmsim.stages:
    if not _vmsim_entry.is_written_out:

        rule:
            name:
                _vmsim_entry.name
            input:
                _vmsim.inputs(_vmsim_entry.name),
            output:
                _vmsim.path("{case}", _vmsim_entry.output),
            log:
                _vmsim.path("logs/cases/{case}", f"{_vmsim_entry.stem}.log"),
            wildcard_constraints:
                case=_vmsim.one_of(_vmsim_entry.name, "case"),
            localrule: True
            conda:
                _vmsim.conda
            params:
                vmsim_job=_vmsim.command,
                code=_vmsim.job_code,
                settings=_vmsim.settings(_vmsim_entry.name),
            shell:
                "{params.vmsim_job} {output:q} --code {params.code}"


# So that `_vmsim` stays the only name that vmsim adds to your Snakefile.
del _vmsim_entry
