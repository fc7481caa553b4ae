rule figure:
    """One figure of artifacts.yaml."""
    input:
        lambda w: files_in(artifact(w.figure)),
    output:
        "figures/{figure}.pdf",
        report(
            "figures/{figure}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
    log:
        "logs/figure/{figure}.log",
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("figure"),
        settings=settings_of(lambda w: PLAN.artifact(w.figure)),
        caption=lambda w: PLAN.artifacts[w.figure]["caption"],
    shell:
        JOB
