rule estimates:
    """The H-WT for every N and (N, M)."""
    input:
        "{folder}data/topology/{experiment}/{batch}.nc",
        "{folder}data/coefficients/{experiment}/{batch}.nc",
        "{folder}data/hyperterminants/{experiment}/{batch}.nc",
        "{folder}data/reference/{experiment}/{batch}.nc",
    output:
        "{folder}data/estimates/{experiment}/{batch}.nc",
    log:
        "{folder}logs/estimates/{experiment}/{batch}.log",
    group:
        "batch"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("estimates"),
        settings=batch_settings("estimates"),
    shell:
        JOB
