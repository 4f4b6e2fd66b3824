image:
  # Required: where you pushed the image that deploy/Dockerfile builds.
  repository: ""
  # The chart's appVersion by default.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

replicas: 2

# Applies when there is more than one replica.
disruptionBudget:
  maxUnavailable: 1

neo4j:
  # A Secret with the keys NEO4J_URI and NEO4J_PASSWORD, and optionally NEO4J_USERNAME and NEO4J_DATABASE.
  existingSecret: grantgraph-neo4j

operator:
  # A Secret with the operator's token under the key "token". Empty means no operator, once you have administrators.
  existingSecret: grantgraph-operator

# "::" in a cluster that has only IPv6.
listenAddress: 0.0.0.0

# These three change together: see "Sizing" in docs/deploying.md.
cacheSize: 128MB
heapMegabytes: 384
resources:
  requests: { cpu: 250m, memory: 352Mi }
  limits: { memory: 576Mi }

# By default the Ingress's address, if there is one.
publicUrl: ""

# Set all three to sign people in.
oidc:
  issuer: ""
  audience: ""
  clientId: ""

# Any other setting, such as [{name: GRANTGRAPH_LOG_DECISIONS, value: "true"}].
extraEnv: []

ingress:
  enabled: false
  host: ""
  className: ""
  annotations: {}
  # The Secret with the host's certificate. Leave it empty only if TLS ends further out: requests carry tokens.
  tlsSecret: ""

networkPolicy:
  enabled: false
  # Who may call the API: your applications and your ingress controller. Empty means nobody.
  apiFrom:
    - podSelector: {}
  # Who may read the metrics. Empty means nobody.
  metricsFrom:
    - namespaceSelector:
        matchLabels:
          kubernetes.io/metadata.name: monitoring

# These two need the Prometheus Operator, and the labels by which your Prometheus selects them.
podMonitor:
  enabled: false
  labels: {}
  interval: 15s
  # Also scrape the sidecars in these namespaces. They must use the same database as this release.
  sidecarNamespaces: []

prometheusRule:
  enabled: false
  labels: {}

podAnnotations: {}
nodeSelector: {}
tolerations: []
