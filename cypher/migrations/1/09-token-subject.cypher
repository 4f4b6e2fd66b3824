// Deleting a principal finds its tokens. No parameters and no result.
CREATE INDEX grantgraph_token_subject IF NOT EXISTS FOR (n:GrantgraphToken) ON (n.subject)
