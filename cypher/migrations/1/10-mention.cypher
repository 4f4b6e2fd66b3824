// The audit log is filtered by the names that a change mentions. No parameters and no result.
CREATE INDEX grantgraph_mention IF NOT EXISTS FOR (n:GrantgraphMention) ON (n.name, n.revision)
