# Snakemake reads this profile by itself, also beside --profile.
# It compares the content of files up to this size. A larger one counts as changed once it is touched.
max-checksum-file-size: 10GB
