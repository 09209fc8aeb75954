rule trajectory:
    input:
        lambda w: LAYOUT.simulations(CASES[w.case].runs),
    output:
        result("{case}/trajectories.nc"),
    log:
        result("logs/cases/{case}/trajectories.log"),
    localrule: True
    params:
        case=identity,
        code=code("trajectories"),
    script:
        "../scripts/trajectories.py"


rule orbits:
    input:
        LAYOUT.of_each_case("trajectories.nc"),
    output:
        result("orbits.csv"),
    log:
        result("logs/orbits.log"),
    localrule: True
    params:
        code=code("tables"),
    script:
        "../scripts/table.py"


rule trajectories:
    input:
        result("orbits.csv"),
        result("config.yaml"),
    localrule: True
