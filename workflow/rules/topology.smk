rule topology:
    """Saddles, singulants, adjacency, orientation and weights."""
    output:
        "{folder}data/topology/{experiment}/{batch}.nc",
    log:
        "{folder}logs/topology/{experiment}/{batch}.log",
    group:
        "batch"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("topology"),
        settings=batch_settings("topology"),
    shell:
        JOB


rule paths:
    """The paths of steepest descent at one point, for drawing."""
    input:
        lambda w: artifact_files(f"paths_{w.experiment}"),
    output:
        "data/paths/{experiment}.nc",
    log:
        "logs/paths/{experiment}.log",
    group:
        "batch"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("paths"),
        settings=settings_of(lambda w: PLAN.artifact(f"paths_{w.experiment}")),
    shell:
        JOB


rule boundaries:
    """The caustic and the Stokes set in the plane of two parameters."""
    output:
        "{folder}data/boundaries/{experiment}.nc",
    log:
        "{folder}logs/boundaries/{experiment}.log",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("boundaries"),
        settings=settings_of(lambda w: PLAN.boundary_settings(w.folder, w.experiment)),
    shell:
        JOB
