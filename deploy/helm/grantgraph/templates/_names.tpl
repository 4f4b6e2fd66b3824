{{- define "grantgraph.name" -}}
{{- contains "grantgraph" .Release.Name | ternary .Release.Name (printf "%s-grantgraph" .Release.Name) | trunc 54 | trimSuffix "-" -}}
{{- end }}

{{- define "grantgraph.selector" -}}
app.kubernetes.io/name: grantgraph
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "grantgraph.labels" -}}
{{ include "grantgraph.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* Ends with the labels, so that a template can add its own. */}}
{{- define "grantgraph.metadata" -}}
name: {{ include "grantgraph.name" . }}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "grantgraph.labels" . | nindent 2 }}
{{- end }}
