# For the Compose setup, which mounts the chart's alerts.yaml beside this file.
global:
  scrape_interval: 5s
  evaluation_interval: 15s
rule_files:
  - alerts.yaml
scrape_configs:
  - job_name: grantgraph
    static_configs:
      - targets: ["grantgraph:7401"]
