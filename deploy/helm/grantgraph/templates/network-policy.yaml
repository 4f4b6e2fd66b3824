{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "grantgraph.metadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "grantgraph.selector" . | nindent 6 }}
  policyTypes: [Ingress]
  {{- /* To Kubernetes an empty "from" means everybody, so such a rule is left out. */}}
  {{- $rules := list }}
  {{- range $port, $from := dict "http" .Values.networkPolicy.apiFrom "grantgraph-ops" .Values.networkPolicy.metricsFrom }}
  {{- if $from }}
  {{- $rules = append $rules (dict "from" $from "ports" (list (dict "port" $port))) }}
  {{- end }}
  {{- end }}
  ingress:
    {{- toYaml $rules | nindent 4 }}
{{- end }}
