# Starting Python takes longer than drawing, so figures of the same data share a job.
for names in FIGURE_JOBS:

    rule:
        name:
            "_".join(["draw", *names])
        input:
            sources_of(*names),
        output:
            figure_files(names, ["pdf"]),
            [
                report(
                    path, caption=f"../report/figure{place}.rst", category="Figures", labels={"figure": name}
                )
                for place, (name, path) in enumerate(zip(names, figure_files(names, ["png"])), 1)
            ],
        log:
            f"logs/figure/{names[0]}.log",
        group:
            "finish"
        conda:
            "../envs/hwt.yaml"
        params:
            stage=stage("figure"),
            settings=figure_settings(names),
            captions=list(PLAN.captions(names).values()),
        shell:
            JOB
