rule reference:
    """Proved values, which serve only to measure errors."""
    input:
        "{folder}data/topology/{experiment}/{batch}.nc",
    output:
        "{folder}data/reference/{experiment}/{batch}.nc",
    log:
        "{folder}logs/reference/{experiment}/{batch}.log",
    group:
        "batch"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("reference"),
        settings=batch_settings("reference"),
    shell:
        JOB
