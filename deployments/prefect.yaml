# Two deployments for a process work pool. docs/operations.md has the commands.
# DESLANT_ROOT and DESLANT_OUT are read once, by `prefect deploy`.
name: deslant

# The flows are installed with the package, so there is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: .

definitions:
  pool: &pool
    name: deslant
    job_variables:
      env:
        DO_NOT_TRACK: "1"

deployments:
  - name: nightly-sweep
    description: Corrects the new and changed scans of every collection in the archive.
    entrypoint: deslant.archive_flow
    parameters:
      root: "{{ $DESLANT_ROOT }}"
      out: "{{ $DESLANT_OUT }}"
      settings:
        settle_s: 60
    schedules:
      - cron: "0 2 * * *"
        timezone: UTC
    # A sweep that is still running will do the next one's work.
    concurrency_limit:
      limit: 1
      collision_strategy: CANCEL_NEW
    work_pool: *pool

  - name: on-demand
    description: Corrects one collection. Give it `scans` and `out`.
    entrypoint: deslant.collection_flow
    # Each run fills the machine, so further ones wait their turn.
    concurrency_limit:
      limit: 1
      collision_strategy: ENQUEUE
    work_pool: *pool
