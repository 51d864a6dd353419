# Shards one after another, with no Prefect.
name: inline
