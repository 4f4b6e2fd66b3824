// There is one head. No parameters and no result.
CREATE CONSTRAINT grantgraph_head IF NOT EXISTS FOR (n:GrantgraphHead) REQUIRE n.id IS UNIQUE
