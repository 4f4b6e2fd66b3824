{{- define "grantgraph.endpoints" -}}
podMetricsEndpoints:
  - port: grantgraph-ops
    interval: {{ .Values.podMonitor.interval }}
    relabelings:
      # One job for all that share a database, since revisions are compared within a job.
      - targetLabel: job
        replacement: {{ .Release.Namespace }}/{{ include "grantgraph.name" . }}
{{- end }}

{{- if .Values.podMonitor.enabled }}
{{- $labels := merge (include "grantgraph.labels" . | fromYaml) .Values.podMonitor.labels }}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: {{ include "grantgraph.name" . }}
  namespace: {{ quote .Release.Namespace }}
  labels: {{ toJson $labels }}
spec:
  selector:
    matchLabels:
      {{- include "grantgraph.selector" . | nindent 6 }}
  {{- include "grantgraph.endpoints" . | nindent 2 }}
{{- with .Values.podMonitor.sidecarNamespaces }}
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: {{ include "grantgraph.name" $ }}-sidecars
  namespace: {{ quote $.Release.Namespace }}
  labels: {{ toJson $labels }}
spec:
  namespaceSelector:
    matchNames: {{ toJson . }}
  selector:
    matchLabels:
      grantgraph/sidecar: "true"
  {{- include "grantgraph.endpoints" $ | nindent 2 }}
{{- end }}
{{- end }}
