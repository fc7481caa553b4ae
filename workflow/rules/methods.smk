rule methods:
    """The methods and levels that the config lists."""
    input:
        "{folder}data/reference/{experiment}/{batch}.nc",
    output:
        "{folder}data/methods/{experiment}/{batch}.nc",
    log:
        "{folder}logs/methods/{experiment}/{batch}.log",
    group:
        "batch"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("methods"),
        settings=batch_settings("methods"),
    shell:
        JOB


rule comparison:
    """Their results for a whole sweep."""
    input:
        batch_files("methods"),
    output:
        "{folder}data/comparison/{experiment}.nc",
    log:
        "{folder}logs/comparison/{experiment}.log",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("comparison"),
        settings=settings_of(lambda _: {}),
    shell:
        JOB


rule conjecture:
    """The errors of two networks with equal singulants, at levels 1 to 3."""
    input:
        sources_of("equal_singulants"),
    output:
        "data/conjecture.nc",
    log:
        "logs/conjecture.log",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("conjecture"),
        settings=settings_of(lambda _: PLAN.artifact("equal_singulants")),
    shell:
        JOB
