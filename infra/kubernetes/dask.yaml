apiVersion: v1
kind: Service
metadata: {name: dask-scheduler}
spec:
  selector: {app.kubernetes.io/name: seaward, app.kubernetes.io/component: dask-scheduler}
  ports:
    - {name: dask, port: 8786}
---
# Keep the scheduler and the Prefect worker off nodes that can be pre-empted.
apiVersion: apps/v1
kind: Deployment
metadata: {name: dask-scheduler}
spec:
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: seaward, app.kubernetes.io/component: dask-scheduler}
  template:
    metadata:
      labels: {app.kubernetes.io/name: seaward, app.kubernetes.io/component: dask-scheduler}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # Dask and Prefect would read them as settings
      securityContext: {runAsNonRoot: true, runAsUser: 10001, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: dask-scheduler
          image: seaward:cpu
          command: [dask, scheduler, --host, 0.0.0.0, --port, "8786", --dashboard-address, "0.0.0.0:8787"]
          envFrom:
            - configMapRef: {name: seaward}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          resources:
            requests: {cpu: 1, memory: 4Gi}
            limits: {memory: 4Gi}
          env:
            - {name: DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES, value: "20"}
          readinessProbe:
            httpGet: {path: /health, port: 8787}
---
# One worker to a GPU. Any of them may be lost at any time.
apiVersion: apps/v1
kind: Deployment
metadata: {name: dask-worker}
spec:
  replicas: 4
  selector:
    matchLabels: {app.kubernetes.io/name: seaward, app.kubernetes.io/component: dask-worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: seaward, app.kubernetes.io/component: dask-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # Dask and Prefect would read them as settings
      securityContext: {runAsNonRoot: true, runAsUser: 10001, seccompProfile: {type: RuntimeDefault}}
      tolerations:
        - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
      containers:
        - name: dask-worker
          image: seaward:cuda
          command: [dask, worker, "tcp://dask-scheduler:8786", --nthreads, "1", --memory-limit, "0", --no-nanny]
          envFrom:
            - configMapRef: {name: seaward}
            - secretRef: {name: seaward}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          resources:
            requests: {cpu: 3, memory: 16Gi}
            limits: {memory: 16Gi, nvidia.com/gpu: 1}
