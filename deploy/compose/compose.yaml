# Neo4j, grantgraph with the example policy, Prometheus and Grafana, for trying out. See docs/deploying.md.
name: grantgraph

services:
  neo4j:
    image: neo4j:5.26-community
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?put a password in deploy/compose/.env}
      NEO4J_dbms_usage__report_enabled: "false"
    volumes:
      - neo4j:/data
    healthcheck:
      test: [CMD, wget, --quiet, --spider, "http://localhost:7474"]
      interval: 2s
      retries: 60

  grantgraph:
    build:
      context: ../..
      dockerfile: deploy/Dockerfile
    command: [serve, --import, examples/science-platform.yaml]
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?put a password in deploy/compose/.env}
      GRANTGRAPH_OPERATOR_TOKEN: ${GRANTGRAPH_OPERATOR_TOKEN:?put a token in deploy/compose/.env}
    ports:
      - 127.0.0.1:7400:7400
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    depends_on:
      neo4j:
        condition: service_healthy

  prometheus:
    image: prom/prometheus:v3.5.0
    ports:
      - 127.0.0.1:9090:9090
    volumes:
      - ../prometheus/prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ../helm/grantgraph/alerts.yaml:/etc/prometheus/alerts.yaml:ro

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      # Anyone on this machine may look, and there is no admin account with a well-known password.
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/grantgraph.json
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - ../grafana/datasource.yaml:/etc/grafana/provisioning/datasources/grantgraph.yaml:ro
      - ../grafana/provider.yaml:/etc/grafana/provisioning/dashboards/grantgraph.yaml:ro
      - ../grafana/dashboard.json:/etc/grafana/dashboards/grantgraph.json:ro

volumes:
  neo4j:
