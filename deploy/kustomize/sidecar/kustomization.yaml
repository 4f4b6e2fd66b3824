# Adds grantgraph to every Deployment that has the label grantgraph/sidecar: "true". See docs/deploying.md.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - path: sidecar.yaml
    target:
      kind: Deployment
      labelSelector: grantgraph/sidecar=true
