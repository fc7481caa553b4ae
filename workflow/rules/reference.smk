rule reference:
    """The values, with their errors. The H-WT is measured against them."""
    input:
        lambda w: stopping_plainly(PLAN.reference_sources)(w.folder, w.experiment, w.batch),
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


rule sweep:
    """The values of a whole sweep, where the H-WT does not apply."""
    input:
        batch_files("reference"),
    output:
        "{folder}data/sweep/{experiment}.nc",
    log:
        "{folder}logs/sweep/{experiment}.log",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("sweep"),
        settings=settings_of(lambda _: {}),
    shell:
        JOB
