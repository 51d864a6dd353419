# A whole stack on one machine; docs/operations.md says how to use it.
# Set SEAWARD_DB_PASSWORD, SEAWARD_S3_KEY and SEAWARD_S3_SECRET, to letters and digits.
name: seaward

x-seaward: &seaward
  image: seaward:cpu
  pull_policy: never
  init: true
  restart: unless-stopped
  environment:
    PREFECT_API_URL: http://prefect:4200/api
    AWS_ENDPOINT_URL: http://store:9000
    AWS_ACCESS_KEY_ID: ${SEAWARD_S3_KEY:?}
    AWS_SECRET_ACCESS_KEY: ${SEAWARD_S3_SECRET:?}
    AWS_DEFAULT_REGION: us-east-1

services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: prefect
      POSTGRES_PASSWORD: ${SEAWARD_DB_PASSWORD:?}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --username, prefect]
      interval: 5s

  prefect:
    <<: *seaward
    command: [prefect, server, start, --host, 0.0.0.0, --port, "4200"]
    environment:
      PREFECT_SERVER_DATABASE_CONNECTION_URL: postgresql+asyncpg://prefect:${SEAWARD_DB_PASSWORD:?}@database:5432/prefect
      PREFECT_SERVER_UI_API_URL: http://127.0.0.1:4200/api
    ports: ["127.0.0.1:4200:4200"]
    depends_on:
      database: {condition: service_healthy}
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.urlopen('http://127.0.0.1:4200/api/health')
      interval: 5s
      start_period: 2m

  bucket:
    image: rclone/rclone:1
    entrypoint: [rclone, mkdir, /data/seaward]
    volumes: [store:/data]

  store:
    image: rclone/rclone:1
    restart: unless-stopped
    entrypoint: [rclone, serve, s3, /data, --addr, "0.0.0.0:9000"]
    environment:
      RCLONE_AUTH_KEY: '"${SEAWARD_S3_KEY:?},${SEAWARD_S3_SECRET:?}"'
    ports: ["127.0.0.1:9000:9000"]
    volumes: [store:/data]
    depends_on:
      bucket: {condition: service_completed_successfully}

  dask-scheduler:
    <<: *seaward
    command: [dask, scheduler, --host, 0.0.0.0, --port, "8786", --dashboard-address, "0.0.0.0:8787"]
    environment:
      DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES: "20" # workers lost, for one shard

  dask-worker:
    <<: *seaward
    command: [dask, worker, "tcp://dask-scheduler:8786", --nthreads, "1", --memory-limit, "0", --no-nanny]
    deploy: {replicas: 2}
    depends_on: [dask-scheduler, store]

  prefect-worker:
    <<: *seaward
    command: [prefect, worker, start, --pool, seaward, --type, process]
    volumes: ["${SEAWARD_INPUTS:-../conf/samples}:/inputs:ro"]
    depends_on:
      prefect: {condition: service_healthy}
      store: {condition: service_started}

volumes:
  database:
  store:
