// Principals are found by reference. No parameters and no result.
CREATE CONSTRAINT grantgraph_principal IF NOT EXISTS FOR (n:GrantgraphPrincipal) REQUIRE n.ref IS UNIQUE
