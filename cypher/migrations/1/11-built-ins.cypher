// Makes the head and what is built in, unless another sidecar just did. No parameters and no result.
MERGE (head:GrantgraphHead {id: 1})
  ON CREATE SET head.format = 1, head.revision = 0, head.stamp = '0:' + right(randomUUID(), 12)
MERGE (public:GrantgraphPrincipal {ref: 'group:public'})
  ON CREATE SET public.groups = 0, public.members = 0, public.holdings = 0
MERGE (admins:GrantgraphPrincipal {ref: 'group:admins'})
  ON CREATE SET admins.groups = 0, admins.members = 0, admins.holdings = 0
MERGE (root:GrantgraphResource {ref: 'system'})
  ON CREATE SET root.grants = 0, root.children = 0
MERGE (class:GrantgraphClass {name: 'System'})
  ON CREATE SET class.definition =
    '{"types":{"__rootcontext__":{"actions":["createUser","createGroup","actForUsers","ask","audit"]}}}'
MERGE (context:GrantgraphContext {name: 'system'})
  ON CREATE SET context.definition = '{"class":"System"}'
