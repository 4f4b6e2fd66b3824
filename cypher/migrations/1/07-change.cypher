// Changes are found by revision. No parameters and no result.
CREATE CONSTRAINT grantgraph_change IF NOT EXISTS FOR (n:GrantgraphChange) REQUIRE n.revision IS UNIQUE
