# Shards on threads, as a Prefect flow.
name: threads
workers: 2
