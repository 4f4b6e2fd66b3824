// Classes are found by name. No parameters and no result.
CREATE CONSTRAINT grantgraph_class IF NOT EXISTS FOR (n:GrantgraphClass) REQUIRE n.name IS UNIQUE
