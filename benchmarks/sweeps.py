"""How a study scales with its points and with the cores."""

import tempfile

from runs import job_costs, snakemake
from timing import finish, target

NUMERICAL = ("topology", "reference", "coefficients", "hyperterminants", "estimates", "optima")


def study(points, cores):
    """Return the seconds of planning and of the run, and the jobs' costs. All settings are the defaults."""
    sweep = f"{{F: {{from: 1, to: 3, count: {points}}}}}"
    config = ("--config", f"studies={{scan: {{integral: airy, sweep: {sweep}}}}}")
    with tempfile.TemporaryDirectory() as folder:
        planning = snakemake(folder, cores, *config, "--dry-run")
        took = snakemake(folder, cores, *config)
        planning = max(planning, snakemake(folder, cores, *config))
        print(f"{points} points, {cores} cores: {took:.0f} s", flush=True)
        return planning, took, job_costs(folder)


if __name__ == "__main__":
    (_, alone, _), (_, small, small_costs), (planning, large, costs) = (
        study(1000, 1),
        study(1000, 2),
        study(10_000, 2),
    )
    for stage, (cpu, memory) in costs.items():
        print(f"{stage:16} {cpu:5.1f} s {memory:5.0f} MB ({small_costs[stage][1]:.0f} MB at 1,000 points)")
    growth = max(costs[stage][1] / small_costs[stage][1] for stage in NUMERICAL)
    target(
        "ten times the points in at most 12 times the time", f"{large / small:.1f} times", large <= 12 * small
    )
    target("flat memory per numerical job", f"at most {growth:.2f} times", growth < 1.25)
    target("planning 10,000 points in under 15 s", f"{planning:.1f} s", planning < 15)
    target("two cores at least 1.7 times one", f"{alone / small:.2f} times", alone >= 1.7 * small)
    finish()
