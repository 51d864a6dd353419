# Shards on a Dask cluster, as a Prefect flow. Needs the dask extra.
name: dask
workers: 2 # of a local cluster with no GPU; otherwise there is one for each GPU
address: null # such as tcp://scheduler:8786, to join a cluster
