rule coefficients:
    """The series of every saddle."""
    input:
        "{folder}data/topology/{experiment}/{batch}.nc",
    output:
        "{folder}data/coefficients/{experiment}/{batch}.nc",
    log:
        "{folder}logs/coefficients/{experiment}/{batch}.log",
    group:
        "batch"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("coefficients"),
        settings=batch_settings("coefficients"),
    shell:
        JOB
