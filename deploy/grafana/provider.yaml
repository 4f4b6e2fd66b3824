apiVersion: 1
providers:
  - name: grantgraph
    type: file
    options:
      path: /etc/grafana/dashboards
