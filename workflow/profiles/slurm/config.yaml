# docs/cluster.md explains this profile. Add your account and partition under default-resources.
executor: slurm
jobs: 100
# The most cores that one submission asks for.
cores: 2
retries: 2
keep-going: true
rerun-incomplete: true
# A file written on one node may take a while to show on another.
latency-wait: 120
slurm-logdir: logs/slurm
slurm-keep-successful-logs: true
# Otherwise one more shell reads each command, and expands any $ in a path.
slurm-pass-command-as-script: true
# The executor gives up `--slurm-status-command squeue` for sacct if MinJobAge is below three times this.
slurm-init-seconds-before-status-checks: 10

# The rules form two job groups: all stages of a batch, and all that follows the batches.
# So many of each go into one submission.
group-components:
  batch: 2
  finish: 8

# Memory in MB and time in minutes, for a full batch; docs/performance.md has the measurements.
# Memory is about twice the peak, plus Snakemake's own share. Time is about ten times the measured one.
default-resources:
  mem_mb: 600 * attempt
  runtime: 2 * attempt**2
set-resources:
  reference:
    runtime: 5 * attempt**2
  hyperterminants:
    mem_mb: 900 * attempt
    runtime: 5 * attempt**2
  estimates:
    mem_mb: 900 * attempt
    runtime: 8 * attempt**2
  methods:
    mem_mb: 700 * attempt
    runtime: 10 * attempt**2
  optima:
    mem_mb: 800 * attempt
    runtime: 4 * attempt**2
  sweep:
    mem_mb: 800 * attempt
    runtime: 4 * attempt**2
  study_map:
    mem_mb: 800 * attempt
  study_figures:
    mem_mb: 800 * attempt
  map_block:
    runtime: 5 * attempt**2
  map_figure:
    mem_mb: 900 * attempt
    runtime: 4 * attempt**2
