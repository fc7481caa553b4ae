rule map_block:
    """A block of a study's fine map, with a sample checked against proved values."""
    output:
        "studies/{study}/data/map/{block}.nc",
    log:
        "studies/{study}/logs/map/{block}.log",
    wildcard_constraints:
        block=r"\d+_\d+",
    group:
        "batch"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("map"),
        settings=settings_of(lambda w: PLAN.map_block_settings(w.study, w.block)),
    shell:
        JOB


rule map_boundaries:
    """The caustic and the Stokes set, as fine as the map."""
    output:
        "studies/{study}/data/map_boundaries.nc",
    log:
        "studies/{study}/logs/map_boundaries.log",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("boundaries"),
        settings=settings_of(lambda w: PLAN.map_settings(w.study)),
    shell:
        JOB


rule map_figure:
    """The modulus and the phase on a study's fine map."""
    input:
        lambda w: stopping_plainly(PLAN.map_sources)(w.study),
    output:
        "studies/{study}/figures/fine_map.pdf",
        report(
            "studies/{study}/figures/fine_map.png",
            caption="../report/fine_map.rst",
            category="Studies",
            labels={"study": "{study}", "file": "fine map"},
        ),
    log:
        "studies/{study}/logs/map_figure.log",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("map_figure"),
        settings=settings_of(lambda w: PLAN.map_figure_settings(w.study)),
    shell:
        JOB
