rule optima:
    """The best truncations of a sweep, by exhaustive search and without the exact value."""
    input:
        batch_files("estimates", "reference"),
    output:
        "{folder}data/optima/{experiment}.nc",
    log:
        "{folder}logs/optima/{experiment}.log",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("optima"),
        settings=settings_of(lambda _: {}),
    shell:
        JOB
