apiVersion: v1
kind: Service
metadata:
  {{- include "grantgraph.metadata" . | nindent 2 }}
spec:
  selector:
    {{- include "grantgraph.selector" . | nindent 4 }}
  ports:
    - { name: http, port: 7400, targetPort: http }
