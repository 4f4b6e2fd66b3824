// Tokens are found by id. No parameters and no result.
CREATE CONSTRAINT grantgraph_token IF NOT EXISTS FOR (n:GrantgraphToken) REQUIRE n.id IS UNIQUE
