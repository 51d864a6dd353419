# kubectl apply -k infra/kubernetes, once the Secret `seaward` is made: see docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [settings.yaml, dask.yaml, prefect-worker.yaml]
images:
  - {name: seaward, newName: seaward} # newName is where you pushed the two images
