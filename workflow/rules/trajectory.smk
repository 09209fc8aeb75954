rule trajectory:
    input:
        lambda w: LAYOUT.simulations(CASES[w.case].runs),
    output:
        result("{case}/trajectories.nc"),
    log:
        result("logs/cases/{case}/trajectories.log"),
    localrule: True
    params:
        setup=setup_of,
        worker_script="trajectories.py",
    run:
        perform(locals())


rule orbits:
    input:
        LAYOUT.of_each_case("trajectories.nc"),
    output:
        result("orbits.csv"),
    log:
        result("logs/orbits.log"),
    localrule: True
    params:
        setups=lambda _: LAYOUT.setups,
        worker_script="table.py",
    run:
        perform(locals())


rule trajectories:
    input:
        result("orbits.csv"),
        result("config.yaml"),
    localrule: True
