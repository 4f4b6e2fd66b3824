// Deleting a principal finds what it owns. No parameters and no result.
CREATE INDEX grantgraph_owner IF NOT EXISTS FOR (n:GrantgraphResource) ON (n.owner)
