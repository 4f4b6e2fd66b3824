// Contexts are found by name. No parameters and no result.
CREATE CONSTRAINT grantgraph_context IF NOT EXISTS FOR (n:GrantgraphContext) REQUIRE n.name IS UNIQUE
