# Takes scheduled runs from the work pool `seaward`, and drives each on the Dask cluster.
apiVersion: apps/v1
kind: Deployment
metadata: {name: prefect-worker}
spec:
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: seaward, app.kubernetes.io/component: prefect-worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: seaward, app.kubernetes.io/component: prefect-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # Dask and Prefect would read them as settings
      securityContext: {runAsNonRoot: true, runAsUser: 10001, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: prefect-worker
          image: seaward:cpu
          command: [prefect, worker, start, --pool, seaward, --type, process]
          envFrom:
            - configMapRef: {name: seaward}
            - secretRef: {name: seaward}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          resources:
            requests: {cpu: 2, memory: 16Gi}
            limits: {memory: 16Gi}
