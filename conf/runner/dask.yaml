# Shards on a local Dask cluster, as a Prefect flow. Needs the dask extra.
name: dask
workers: 2
