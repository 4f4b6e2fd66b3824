// A database as the first release left it. Every later release must open it, so never edit this file.
// The token of service:files, which is valid nowhere else, is ggt_JBgbBm7c_rCQR8Afjy20eeu7pw25Jr_opX5ygUAPPB0
CREATE CONSTRAINT grantgraph_head IF NOT EXISTS FOR (n:GrantgraphHead) REQUIRE n.id IS UNIQUE;
CREATE CONSTRAINT grantgraph_principal IF NOT EXISTS FOR (n:GrantgraphPrincipal) REQUIRE n.ref IS UNIQUE;
CREATE CONSTRAINT grantgraph_resource IF NOT EXISTS FOR (n:GrantgraphResource) REQUIRE n.ref IS UNIQUE;
CREATE CONSTRAINT grantgraph_class IF NOT EXISTS FOR (n:GrantgraphClass) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT grantgraph_context IF NOT EXISTS FOR (n:GrantgraphContext) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT grantgraph_token IF NOT EXISTS FOR (n:GrantgraphToken) REQUIRE n.id IS UNIQUE;
CREATE CONSTRAINT grantgraph_change IF NOT EXISTS FOR (n:GrantgraphChange) REQUIRE n.revision IS UNIQUE;
CREATE INDEX grantgraph_owner IF NOT EXISTS FOR (n:GrantgraphResource) ON (n.owner);
CREATE INDEX grantgraph_token_subject IF NOT EXISTS FOR (n:GrantgraphToken) ON (n.subject);
CREATE INDEX grantgraph_mention IF NOT EXISTS FOR (n:GrantgraphMention) ON (n.name, n.revision);
CREATE (n0:GrantgraphHead {format: 1, id: 1, revision: 3, stamp: "3:35c3ddf01387"})
CREATE (n1:GrantgraphPrincipal {groups: 0, holdings: 1, members: 0, ref: "group:public"})
CREATE (n2:GrantgraphPrincipal {groups: 0, holdings: 1, members: 3, ref: "group:staff"})
CREATE (n3:GrantgraphResource {children: 1, grants: 1, ref: "files"})
CREATE (n4:GrantgraphResource {children: 1, grants: 2, parent: "files", ref: "files/Volume:v"})
CREATE (n5:GrantgraphResource {children: 0, grants: 0, name: "Maps", owner: "user:ada", parent: "files/Volume:v", ref: "files/Folder:maps"})
CREATE (n6:GrantgraphClass {definition: "{\"types\":{\"__rootcontext__\":{\"actions\":[\"createVolume\",\"read\"]},\"Volume\":{\"actions\":[\"read\",\"write\",\"grant\"],\"roles\":{\"guest\":[\"read\"],\"admin\":[\"read\",\"write\",\"grant\"]},\"requires\":{\"share\":\"grant\"}},\"Folder\":{\"actions\":[\"read\",\"write\"],\"parents\":[\"Volume\",\"Folder\"],\"inherits\":[\"read\",\"write\"]}}}", name: "Files"})
CREATE (n7:GrantgraphContext {definition: "{\"class\":\"Files\",\"managedBy\":\"service:files\"}", name: "files"})
CREATE (n8:GrantgraphChange {at: 1797835496193.0, caller: "operator", deltas: "[[\"principal\",\"service:files\",null,{}],[\"principal\",\"user:ada\",null,{\"name\":\"Ada\"}],[\"principal\",\"user:bo\",null,{}],[\"principal\",\"group:eng\",null,{}],[\"principal\",\"group:staff\",null,{}],[\"resource\",\"files\",null,{}],[\"resource\",\"files/Volume:v\",null,{\"parent\":\"files\"}],[\"resource\",\"files/Folder:maps\",null,{\"name\":\"Maps\",\"parent\":\"files/Volume:v\",\"owner\":\"user:ada\"}],[\"membership\",\"user:ada\",\"group:eng\",null,{\"role\":\"member\",\"status\":\"active\"},1,1],[\"membership\",\"group:eng\",\"group:staff\",null,{\"role\":\"member\",\"status\":\"active\"},1,1],[\"grant\",\"group:staff\",\"files/Volume:v\",null,[{\"right\":\"action:read\"}],1,1],[\"parent\",\"files/Volume:v\",\"files\",null,true,0,1],[\"parent\",\"files/Folder:maps\",\"files/Volume:v\",null,true,0,1],[\"class\",\"\",\"Files\",null,{\"types\":{\"__rootcontext__\":{\"actions\":[\"createVolume\",\"read\"]},\"Volume\":{\"actions\":[\"read\",\"write\",\"grant\"],\"roles\":{\"guest\":[\"read\"],\"admin\":[\"read\",\"write\",\"grant\"]},\"requires\":{\"share\":\"grant\"}},\"Folder\":{\"actions\":[\"read\",\"write\"],\"parents\":[\"Volume\",\"Folder\"],\"inherits\":[\"read\",\"write\"]}}},2,0],[\"context\",\"\",\"files\",null,{\"class\":\"Files\",\"managedBy\":\"service:files\"},2,0]]", length: 964.0, names: "\nservice:files\nfiles\nuser:ada\nuser:bo\ngroup:eng\ngroup:staff\nfiles/Volume:v\nfiles/Folder:maps\n", operations: "[{\"op\":\"putService\",\"id\":\"files\"},{\"op\":\"putClass\",\"name\":\"Files\",\"types\":{\"__rootcontext__\":{\"actions\":[\"createVolume\",\"read\"]},\"Volume\":{\"actions\":[\"read\",\"write\",\"grant\"],\"roles\":{\"guest\":[\"read\"],\"admin\":[\"read\",\"write\",\"grant\"]},\"requires\":{\"share\":\"grant\"}},\"Folder\":{\"actions\":[\"read\",\"write\"],\"parents\":[\"Volume\",\"Folder\"],\"inherits\":[\"read\",\"write\"]}}},{\"op\":\"putContext\",\"name\":\"files\",\"class\":\"Files\",\"managedBy\":\"service:files\"},{\"op\":\"putUser\",\"id\":\"ada\"},{\"op\":\"putUser\",\"id\":\"bo\"},{\"op\":\"putGroup\",\"id\":\"eng\"},{\"op\":\"putGroup\",\"id\":\"staff\"},{\"op\":\"putMember\",\"member\":\"user:ada\",\"group\":\"group:eng\"},{\"op\":\"putMember\",\"member\":\"group:eng\",\"group\":\"group:staff\"},{\"op\":\"putResource\",\"resource\":\"files/Volume:v\"},{\"op\":\"putGrant\",\"subject\":\"group:staff\",\"action\":\"read\",\"resource\":\"files/Volume:v\"},{\"op\":\"putUser\",\"id\":\"ada\",\"name\":\"Ada\"},{\"op\":\"putResource\",\"resource\":\"files/Folder:maps\",\"parent\":\"files/Volume:v\",\"name\":\"Maps\",\"owner\":\"user:ada\"}]", previous: "0:fb48131b10de", revision: 1, size: 15.0, stamp: "1:29b9b4479d5e"})
CREATE (n9:GrantgraphMention {name: "service:files", revision: 1})
CREATE (n10:GrantgraphMention {name: "files", revision: 1})
CREATE (n11:GrantgraphMention {name: "user:ada", revision: 1})
CREATE (n12:GrantgraphPrincipal {groups: 0, holdings: 0, members: 0, ref: "group:admins"})
CREATE (n13:GrantgraphMention {name: "user:bo", revision: 1})
CREATE (n14:GrantgraphMention {name: "group:eng", revision: 1})
CREATE (n15:GrantgraphMention {name: "group:staff", revision: 1})
CREATE (n16:GrantgraphMention {name: "files/Volume:v", revision: 1})
CREATE (n17:GrantgraphMention {name: "files/Folder:maps", revision: 1})
CREATE (n18:GrantgraphPrincipal {disabled: true, groups: 1, holdings: 0, members: 0, ref: "user:cy"})
CREATE (n19:GrantgraphChange {at: 1797835499308.0, caller: "operator", deltas: "[[\"principal\",\"user:cy\",null,{\"disabled\":true}],[\"membership\",\"user:cy\",\"group:staff\",null,{\"role\":\"member\",\"status\":\"active\"},1,3],[\"membership\",\"user:bo\",\"group:staff\",null,{\"role\":\"admin\",\"status\":\"invited\",\"expiresAt\":32472144000000},1,3],[\"grant\",\"user:bo\",\"files/Volume:v\",null,[{\"right\":\"action:write\",\"expiresAt\":32472144000000},{\"right\":\"role:admin\",\"expiresAt\":978307200000}],1,2],[\"grant\",\"group:public\",\"files\",null,[{\"right\":\"action:createVolume\"}],1,1]]", length: 553.0, names: "\nuser:cy\ngroup:staff\nuser:bo\nfiles/Volume:v\ngroup:public\nfiles\n", operations: "[{\"op\":\"putUser\",\"id\":\"cy\",\"disabled\":true},{\"op\":\"putMember\",\"member\":\"user:cy\",\"group\":\"group:staff\"},{\"op\":\"putMember\",\"member\":\"user:bo\",\"group\":\"group:staff\",\"status\":\"invited\",\"role\":\"admin\",\"expiresAt\":\"2999-01-01T00:00:00Z\"},{\"op\":\"putGrant\",\"subject\":\"user:bo\",\"resource\":\"files/Volume:v\",\"role\":\"admin\",\"expiresAt\":\"2001-01-01T00:00:00Z\"},{\"op\":\"putGrant\",\"subject\":\"user:bo\",\"action\":\"write\",\"resource\":\"files/Volume:v\",\"expiresAt\":\"2999-01-01T00:00:00Z\"},{\"op\":\"putGrant\",\"subject\":\"group:public\",\"action\":\"createVolume\",\"resource\":\"files\"}]", previous: "1:29b9b4479d5e", revision: 2, size: 5.0, stamp: "2:bfe3176b8379"})
CREATE (n20:GrantgraphMention {name: "user:cy", revision: 2})
CREATE (n21:GrantgraphMention {name: "group:staff", revision: 2})
CREATE (n22:GrantgraphMention {name: "user:bo", revision: 2})
CREATE (n23:GrantgraphResource {children: 0, grants: 0, ref: "system"})
CREATE (n24:GrantgraphMention {name: "files/Volume:v", revision: 2})
CREATE (n25:GrantgraphMention {name: "group:public", revision: 2})
CREATE (n26:GrantgraphMention {name: "files", revision: 2})
CREATE (n27:GrantgraphToken {createdAt: 1797835499670.0, hash: "bc55bc390beab2177f1bcaf996cd1d049210a3791568e05baf2942f70b1faa3f", id: "bc55bc390beab2177f1b", name: "example", subject: "service:files"})
CREATE (n28:GrantgraphChange {at: 1797835499670.0, caller: "operator", deltas: "[[\"token\",\"bc55bc390beab2177f1b\",null,{\"hash\":\"bc55bc390beab2177f1bcaf996cd1d049210a3791568e05baf2942f70b1faa3f\",\"subject\":\"service:files\",\"name\":\"example\",\"createdAt\":1797835499670}]]", length: 93.0, names: "\nservice:files\n", operations: "[{\"op\":\"createToken\",\"id\":\"bc55bc390beab2177f1b\",\"subject\":\"service:files\",\"name\":\"example\"}]", previous: "2:bfe3176b8379", revision: 3, size: 1.0, stamp: "3:35c3ddf01387"})
CREATE (n29:GrantgraphMention {name: "service:files", revision: 3})
CREATE (n30:GrantgraphClass {definition: "{\"types\":{\"__rootcontext__\":{\"actions\":[\"createUser\",\"createGroup\",\"actForUsers\",\"ask\",\"audit\"]}}}", name: "System"})
CREATE (n31:GrantgraphContext {definition: "{\"class\":\"System\"}", name: "system"})
CREATE (n32:GrantgraphPrincipal {groups: 0, holdings: 0, members: 0, ref: "service:files"})
CREATE (n33:GrantgraphPrincipal {groups: 1, holdings: 0, members: 0, name: "Ada", ref: "user:ada"})
CREATE (n34:GrantgraphPrincipal {groups: 1, holdings: 1, members: 0, ref: "user:bo"})
CREATE (n35:GrantgraphPrincipal {groups: 1, holdings: 0, members: 1, ref: "group:eng"})
CREATE (n33)-[:GG_MEMBER_OF {role: "member", status: "active"}]->(n35)
CREATE (n35)-[:GG_MEMBER_OF {role: "member", status: "active"}]->(n2)
CREATE (n2)-[:GG_GRANT {rights: "action:read"}]->(n4)
CREATE (n4)-[:GG_CHILD_OF {}]->(n3)
CREATE (n5)-[:GG_CHILD_OF {}]->(n4)
CREATE (n18)-[:GG_MEMBER_OF {role: "member", status: "active"}]->(n2)
CREATE (n34)-[:GG_MEMBER_OF {expiresAt: 32472144000000.0, role: "admin", status: "invited"}]->(n2)
CREATE (n34)-[:GG_GRANT {rights: "action:write@32472144000000 role:admin@978307200000"}]->(n4)
CREATE (n1)-[:GG_GRANT {rights: "action:createVolume"}]->(n3);
