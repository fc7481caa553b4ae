rule hyperterminants:
    """Tables of K1 and K2, with a sample checked against the paper's formulas."""
    input:
        "{folder}data/topology/{experiment}/{batch}.nc",
    output:
        "{folder}data/hyperterminants/{experiment}/{batch}.nc",
    log:
        "{folder}logs/hyperterminants/{experiment}/{batch}.log",
    group:
        "batch"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("hyperterminants"),
        settings=batch_settings("hyperterminants"),
    shell:
        JOB
