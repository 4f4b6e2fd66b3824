// Resources are found by reference. No parameters and no result.
CREATE CONSTRAINT grantgraph_resource IF NOT EXISTS FOR (n:GrantgraphResource) REQUIRE n.ref IS UNIQUE
