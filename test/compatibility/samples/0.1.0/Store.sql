-- object {"name":"app","alarm":"2080-01-01T12:05:20.000Z","kv":{}}
CREATE TABLE schema_version (version INTEGER PRIMARY KEY);
INSERT INTO schema_version VALUES (1);
CREATE TABLE entries (
     space TEXT NOT NULL, key TEXT NOT NULL, expires INTEGER, value TEXT NOT NULL,
     PRIMARY KEY (space, key)
   ) WITHOUT ROWID;
INSERT INTO entries VALUES ('', 'brief', 3471337815375, '"here"');
INSERT INTO entries VALUES ('', 'runs:tally', NULL, '1');
INSERT INTO entries VALUES ('', 'tag:bigint', NULL, '{"$":"bigint","v":"1180591620717411303424"}');
INSERT INTO entries VALUES ('', 'tag:bytes', NULL, '{"$":"bytes","v":"AH//"}');
INSERT INTO entries VALUES ('', 'tag:date', NULL, '[{"$":"date","v":86400000},{"$":"date","v":null}]');
INSERT INTO entries VALUES ('', 'tag:json', NULL, '{"text":"é \"quoted\" ''too''\n😀","list":[1.5,true,null]}');
INSERT INTO entries VALUES ('', 'tag:map', NULL, '{"$":"map","v":[[1,{"$":"set","v":[2]}]]}');
INSERT INTO entries VALUES ('', 'tag:number', NULL, '[{"$":"number","v":"NaN"},{"$":"number","v":"Infinity"},{"$":"number","v":"-Infinity"}]');
INSERT INTO entries VALUES ('', 'tag:object', NULL, '{"$":"object","v":[["$","date"],["v",0]]}');
INSERT INTO entries VALUES ('', 'tag:set', NULL, '{"$":"set","v":["a",{"$":"bigint","v":"1"}]}');
INSERT INTO entries VALUES ('', 'tag:undefined', NULL, '[{"$":"undefined"}]');
INSERT INTO entries VALUES ('', 'whose', NULL, '"app"');
INSERT INTO entries VALUES ('approvals', 'approval:0b5db0a2f82342f79c8abbba3d1a7182', 3471422416846, '{"version":1,"access":{"caller":{"kind":"operator","name":"operator"},"door":"mcp","toolsets":["application","channels","content","discovery","dms","emojis","events","expressions","forums","guilds","invites","members","messages","moderation","roles","safety","structure","threads","webhooks"]},"proposal":{"tool":"delete_channel","pinned":{"own":{"channel_id":"1300000000000000033"},"controls":{"guild_id":"1300000000000000001"}},"plan":{"summary":"Delete #announcements","changes":[{"target":"#announcements","before":{"id":"1300000000000000033","name":"announcements","type":"announcement","position":2,"category_id":"category"},"after":null}],"lost":["the ID of #announcements","the messages, threads, webhooks and invites of #announcements"],"destructive":true},"data":{"rebuild":{"channel_type":"announcement","settings":{"name":"announcements","flags":0,"nsfw":false,"position":2},"category_id":"1300000000000000031","overwrites":[{"id":"1300000000000000001","type":0,"allow":"0","deny":"2048"},{"id":"1300000000000000022","type":0,"allow":"2048","deny":"0"},{"id":"1300000000000000023","type":0,"allow":"2048","deny":"0"}],"child_ids":[]}},"parts":{"$":"undefined"},"about":{"$":"undefined"},"guildId":"1300000000000000001"},"state":"pending","expiresAt":3471339616846}');
INSERT INTO entries VALUES ('approvals', 'approval:ea138a59a04142b9ba95da9cbcbbc43f', 3471422417086, '{"version":1,"access":{"caller":{"kind":"operator","name":"operator"},"door":"mcp","toolsets":["application","channels","content","discovery","dms","emojis","events","expressions","forums","guilds","invites","members","messages","moderation","roles","safety","structure","threads","webhooks"]},"proposal":{"tool":"delete_channel","pinned":{"own":{"channel_id":"1300000000000000037"},"controls":{"guild_id":"1300000000000000001"}},"plan":{"summary":"Delete #forum","changes":[{"target":"#forum","before":{"id":"1300000000000000037","name":"forum","type":"forum","position":6,"category_id":"category"},"after":null}],"lost":["the ID of #forum","the messages, threads, webhooks and invites of #forum"],"destructive":true},"data":{"rebuild":{"channel_type":"forum","settings":{"name":"forum","flags":0,"nsfw":false,"available_tags":[],"position":6},"category_id":"1300000000000000031","overwrites":[],"child_ids":[]}},"parts":{"$":"undefined"},"about":{"$":"undefined"},"guildId":"1300000000000000001"},"state":"pending","expiresAt":3471339617085}');
INSERT INTO entries VALUES ('approvals', 'list:b3689c0c3260456da3d6e94cc5de5528', 3471422417101, '{"version":1,"who":"operator via MCP","userIds":["1300000000000000011"],"items":[{"id":"0b5db0a2f82342f79c8abbba3d1a7182","sameness":"0vzi4401vbk1g5","summary":"Delete #announcements","state":"pending","expiresAt":3471339616846,"details":"Delete #announcements\n• Removes #announcements: (id \"1300000000000000033\"; name \"announcements\"; type \"announcement\"; position 2; category\\_id \"category\")\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements."},{"id":"ea138a59a04142b9ba95da9cbcbbc43f","sameness":"1emc5iy12u96sr","summary":"Delete #forum","state":"pending","expiresAt":3471339617085,"details":{"$":"undefined"}}],"decisions":[],"messages":[{"channel_id":"1300000000001000011","message_id":"8603631582533648384"}],"drawingUntil":0}');
INSERT INTO entries VALUES ('approvals', 'row:0mhxdtw11g349l', 3471336317097, '{"version":1,"list":"b3689c0c3260456da3d6e94cc5de5528","count":2}');
INSERT INTO entries VALUES ('sign-in', 'consent:2e85c948d72afa2f99a3fc027cc0f3a813acedf42c803bf3c9b42a2d7633b0f1', 3471339618197, '1');
INSERT INTO entries VALUES ('sign-in', 'consent:all', 3471339618209, '1');
INSERT INTO entries VALUES ('sign-in', 'registration:12ca17b49af2289436f303e0166030a21e525d266e209267433801a8fd4071a0', 3471339617562, '20');
INSERT INTO entries VALUES ('sign-in', 'registration:all', 3471339617571, '20');
CREATE INDEX entries_by_expiry ON entries (expires) WHERE expires IS NOT NULL;
CREATE TABLE receipts (
     day INTEGER NOT NULL, id TEXT NOT NULL, result TEXT NOT NULL,
     PRIMARY KEY (day, id)
   ) WITHOUT ROWID;
INSERT INTO receipts VALUES (40177, '014c583e-de63-4492-8551-a51900eb8560', '{"value":"{\"version\":1,\"who\":\"operator via MCP\",\"userIds\":[\"1300000000000000011\"],\"items\":[{\"id\":\"0b5db0a2f82342f79c8abbba3d1a7182\",\"sameness\":\"0vzi4401vbk1g5\",\"summary\":\"Delete #announcements\",\"state\":\"pending\",\"expiresAt\":3471339616846,\"details\":\"Delete #announcements\\n• Removes #announcements: (id \\\"1300000000000000033\\\"; name \\\"announcements\\\"; type \\\"announcement\\\"; position 2; category\\\\_id \\\"category\\\")\\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements.\"}],\"decisions\":[],\"messages\":[{\"channel_id\":\"1300000000001000011\",\"message_id\":\"8603631582533648384\"}],\"drawingUntil\":0}"}');
INSERT INTO receipts VALUES (40177, '06287923-b411-4bb4-a311-5aa44062b2e0', '17');
INSERT INTO receipts VALUES (40177, '06d44727-4f24-4b98-b47c-b8a4dec8100e', '6');
INSERT INTO receipts VALUES (40177, '11ae1b5e-bbbd-41c1-a5b0-6d612fa771ef', '20');
INSERT INTO receipts VALUES (40177, '17bafe28-74da-45c0-9092-b97affbdd083', '9');
INSERT INTO receipts VALUES (40177, '1c563cb8-c803-4398-b9d8-a26130a77b7e', '{"value":"{\"version\":1,\"who\":\"operator via MCP\",\"userIds\":[\"1300000000000000011\"],\"items\":[{\"id\":\"0b5db0a2f82342f79c8abbba3d1a7182\",\"sameness\":\"0vzi4401vbk1g5\",\"summary\":\"Delete #announcements\",\"state\":\"pending\",\"expiresAt\":3471339616846,\"details\":\"Delete #announcements\\n• Removes #announcements: (id \\\"1300000000000000033\\\"; name \\\"announcements\\\"; type \\\"announcement\\\"; position 2; category\\\\_id \\\"category\\\")\\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements.\"}],\"decisions\":[],\"messages\":[],\"drawingUntil\":3471336036925}"}');
INSERT INTO receipts VALUES (40177, '1i90ixs1rmm0yaf5i80jwgz0l', '1');
INSERT INTO receipts VALUES (40177, '26422903-775a-4a40-89ca-c7bf59d67f85', '7');
INSERT INTO receipts VALUES (40177, '2a9218ab-3072-41b9-bd01-3803e2543625', '14');
INSERT INTO receipts VALUES (40177, '2b207d84-aaad-41c8-a835-8cc86a690bb9', '13');
INSERT INTO receipts VALUES (40177, '32502ef6-bb73-4a63-b576-e5eca1dfacb8', '12');
INSERT INTO receipts VALUES (40177, '38086527-2307-4963-ae1c-e702ba0035be', '3');
INSERT INTO receipts VALUES (40177, '4058352c-afc8-4c00-9992-0bcad1565331', '{"value":"{\"version\":1,\"who\":\"operator via MCP\",\"userIds\":[\"1300000000000000011\"],\"items\":[{\"id\":\"0b5db0a2f82342f79c8abbba3d1a7182\",\"sameness\":\"0vzi4401vbk1g5\",\"summary\":\"Delete #announcements\",\"state\":\"pending\",\"expiresAt\":3471339616846,\"details\":\"Delete #announcements\\n• Removes #announcements: (id \\\"1300000000000000033\\\"; name \\\"announcements\\\"; type \\\"announcement\\\"; position 2; category\\\\_id \\\"category\\\")\\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements.\"},{\"id\":\"ea138a59a04142b9ba95da9cbcbbc43f\",\"sameness\":\"1emc5iy12u96sr\",\"summary\":\"Delete #forum\",\"state\":\"pending\",\"expiresAt\":3471339617085,\"details\":{\"$\":\"undefined\"}}],\"decisions\":[],\"messages\":[{\"channel_id\":\"1300000000001000011\",\"message_id\":\"8603631582533648384\"}],\"drawingUntil\":0}"}');
INSERT INTO receipts VALUES (40177, '40aa157d-02c7-40f6-b0a4-37df0c66f33b', '10');
INSERT INTO receipts VALUES (40177, '44a4c425-35dd-40aa-9f24-dd72210d15c9', '{"value":"{\"version\":1,\"who\":\"operator via MCP\",\"userIds\":[\"1300000000000000011\"],\"items\":[{\"id\":\"0b5db0a2f82342f79c8abbba3d1a7182\",\"sameness\":\"0vzi4401vbk1g5\",\"summary\":\"Delete #announcements\",\"state\":\"pending\",\"expiresAt\":3471339616846,\"details\":\"Delete #announcements\\n• Removes #announcements: (id \\\"1300000000000000033\\\"; name \\\"announcements\\\"; type \\\"announcement\\\"; position 2; category\\\\_id \\\"category\\\")\\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements.\"},{\"id\":\"ea138a59a04142b9ba95da9cbcbbc43f\",\"sameness\":\"1emc5iy12u96sr\",\"summary\":\"Delete #forum\",\"state\":\"pending\",\"expiresAt\":3471339617085,\"details\":{\"$\":\"undefined\"}}],\"decisions\":[],\"messages\":[{\"channel_id\":\"1300000000001000011\",\"message_id\":\"8603631582533648384\"}],\"drawingUntil\":3471336037107}"}');
INSERT INTO receipts VALUES (40177, '47d6ae50-99a9-464c-86f6-a1645f294433', '13');
INSERT INTO receipts VALUES (40177, '4aeed8fe-ecb9-48a9-8353-72528a6067eb', '17');
INSERT INTO receipts VALUES (40177, '515154ba-0442-4b07-ab28-8bf6a8691685', '10');
INSERT INTO receipts VALUES (40177, '5731ca54-5739-4f07-aae0-a5e84617f437', '19');
INSERT INTO receipts VALUES (40177, '5890d0db-b3db-4f47-84a8-76ccb792e208', '{"value":"{\"version\":1,\"who\":\"operator via MCP\",\"userIds\":[\"1300000000000000011\"],\"items\":[{\"id\":\"0b5db0a2f82342f79c8abbba3d1a7182\",\"sameness\":\"0vzi4401vbk1g5\",\"summary\":\"Delete #announcements\",\"state\":\"pending\",\"expiresAt\":3471339616846,\"details\":\"Delete #announcements\\n• Removes #announcements: (id \\\"1300000000000000033\\\"; name \\\"announcements\\\"; type \\\"announcement\\\"; position 2; category\\\\_id \\\"category\\\")\\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements.\"},{\"id\":\"ea138a59a04142b9ba95da9cbcbbc43f\",\"sameness\":\"1emc5iy12u96sr\",\"summary\":\"Delete #forum\",\"state\":\"pending\",\"expiresAt\":3471339617085,\"details\":{\"$\":\"undefined\"}}],\"decisions\":[],\"messages\":[{\"channel_id\":\"1300000000001000011\",\"message_id\":\"8603631582533648384\"}],\"drawingUntil\":0}"}');
INSERT INTO receipts VALUES (40177, '5ad76c6a-3464-4d5f-b1a3-9b23915930e8', '1');
INSERT INTO receipts VALUES (40177, '67447578-b23b-46d4-9873-3da2de078955', '9');
INSERT INTO receipts VALUES (40177, '6fb5f042-43ce-4754-bcda-91923ba7f760', '15');
INSERT INTO receipts VALUES (40177, '707f66b4-a026-4309-87ba-03606b3166ac', '18');
INSERT INTO receipts VALUES (40177, '70b6b980-b312-4bcc-b7fd-9b361c09ed6e', '2');
INSERT INTO receipts VALUES (40177, '73d2d9d2-415f-49d6-8968-c1c27cc59eb0', '8');
INSERT INTO receipts VALUES (40177, '74f28f57-0cd4-48b7-8073-5e8ba44c6bd9', '{"value":"{\"version\":1,\"who\":\"operator via MCP\",\"userIds\":[\"1300000000000000011\"],\"items\":[{\"id\":\"0b5db0a2f82342f79c8abbba3d1a7182\",\"sameness\":\"0vzi4401vbk1g5\",\"summary\":\"Delete #announcements\",\"state\":\"pending\",\"expiresAt\":3471339616846,\"details\":\"Delete #announcements\\n• Removes #announcements: (id \\\"1300000000000000033\\\"; name \\\"announcements\\\"; type \\\"announcement\\\"; position 2; category\\\\_id \\\"category\\\")\\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements.\"}],\"decisions\":[],\"messages\":[],\"drawingUntil\":0}"}');
INSERT INTO receipts VALUES (40177, '79cedc6e-73d5-466b-a4b3-c09a5aefec3c', '1');
INSERT INTO receipts VALUES (40177, '7a953754-c721-4116-a25d-4416c110f290', '5');
INSERT INTO receipts VALUES (40177, '7b12bf99-4774-4b27-a480-307f7c70ea93', '5');
INSERT INTO receipts VALUES (40177, '7bd35578-970c-462f-af16-46235f3ce461', '18');
INSERT INTO receipts VALUES (40177, '7fcf3b76-1580-4c6b-b656-55a10f36eef9', '6');
INSERT INTO receipts VALUES (40177, '8f43d0a0-02f9-4651-a8ea-759f6656fb8e', '7');
INSERT INTO receipts VALUES (40177, '97629b3a-95a9-4a41-9354-365a2b6e5a1e', '19');
INSERT INTO receipts VALUES (40177, '994f3772-8714-420d-8e43-2ab12bc64bfc', '20');
INSERT INTO receipts VALUES (40177, '9ffff9c4-9a85-4e2f-bfad-4e02f8ad38e8', '{"value":"{\"version\":1,\"list\":\"b3689c0c3260456da3d6e94cc5de5528\",\"count\":1}"}');
INSERT INTO receipts VALUES (40177, 'a2ed71e0-ac38-41e5-968a-3d20fbe90959', '16');
INSERT INTO receipts VALUES (40177, 'a6766803-3f3b-4c79-bc47-0f648c398c64', '4');
INSERT INTO receipts VALUES (40177, 'b207864d-dd72-4fa0-8a6b-5d77f01625d8', '14');
INSERT INTO receipts VALUES (40177, 'b6aaacd4-db04-4aec-8bbc-0252630096b6', '12');
INSERT INTO receipts VALUES (40177, 'c086c306-10fc-432e-b62e-4ae04f01f9ba', '11');
INSERT INTO receipts VALUES (40177, 'c239660c-f001-4687-a805-ffba3fa413fd', '1');
INSERT INTO receipts VALUES (40177, 'c6708efa-cb84-47d3-a5a3-5e5ede4af080', '16');
INSERT INTO receipts VALUES (40177, 'c8982a00-3a59-4029-b018-a46f8c0e89f4', '11');
INSERT INTO receipts VALUES (40177, 'd0bffa64-80a6-4888-98a4-8eae60ffcba2', '3');
INSERT INTO receipts VALUES (40177, 'dcd299b9-cce8-4246-a7cf-12a5f45fb376', '{"value":"{\"version\":1,\"list\":\"b3689c0c3260456da3d6e94cc5de5528\",\"count\":2}"}');
INSERT INTO receipts VALUES (40177, 'dda71b24-2c3b-439e-828c-76e4a8eec279', '8');
INSERT INTO receipts VALUES (40177, 'dedebe92-38c2-46f8-9b90-df3f3c36235e', '4');
INSERT INTO receipts VALUES (40177, 'e1dedbc5-55ff-4e8b-87b3-8c1cc7cd862e', '15');
INSERT INTO receipts VALUES (40177, 'efc63310-bf3a-411d-9389-ff27c17efc11', '2');
INSERT INTO receipts VALUES (40177, 'f66df227-b064-4bce-b5d0-49d5ee3e0856', '1');
CREATE TABLE jobs (
     id TEXT PRIMARY KEY, job TEXT NOT NULL, at INTEGER NOT NULL, next_try INTEGER NOT NULL,
     attempts INTEGER NOT NULL, guild_id TEXT, user_id TEXT, payload TEXT NOT NULL
   ) WITHOUT ROWID;
CREATE INDEX jobs_by_next_try ON jobs (next_try);

-- object {"name":"guild:1300000000000000001","alarm":"2080-01-01T12:10:20.000Z","kv":{}}
CREATE TABLE schema_version (version INTEGER PRIMARY KEY);
INSERT INTO schema_version VALUES (1);
CREATE TABLE entries (
     space TEXT NOT NULL, key TEXT NOT NULL, expires INTEGER, value TEXT NOT NULL,
     PRIMARY KEY (space, key)
   ) WITHOUT ROWID;
INSERT INTO entries VALUES ('', 'runs:form', NULL, '1');
INSERT INTO entries VALUES ('', 'runs:held', NULL, '1');
INSERT INTO entries VALUES ('', 'runs:nap', NULL, '1');
INSERT INTO entries VALUES ('', 'runs:vote', NULL, '1');
INSERT INTO entries VALUES ('', 'steps:nap', NULL, '1');
INSERT INTO entries VALUES ('', 'steps:vote', NULL, '1');
INSERT INTO entries VALUES ('', 'whose', NULL, '"guild"');
INSERT INTO entries VALUES ('actions', 'yrpag5te10813fa2', 3479112018935, '{"version":1,"id":"yrpag5te10813fa2","at":3471336018934,"caller":"guest:08a672be-7608-4be1-8582-1c9652a89dcf@bot.example","who":"guest anonymous (08a672be-7608-4be1-8582-1c9652a89dcf@bot.example) via FXGP, with the bot''s rights","door":"fxgp","tool":"send_webhook_message","arguments":{"webhook_id":"8603631590435717120","username":"Guest of bot.example · anonymous · 08a672be","content":"Hello"},"summary":"Send a message to #general as \"Guest of bot.example · anonymous · 08a672be\"","changes":[{"target":"#general","field":"content","before":null,"after":"Hello"}],"channels":["1300000000000000032"],"outcome":"done","undo":{"steps":[{"tool":"delete_webhook_message","input":{"webhook_id":"8603631590435717120","message_id":"8603631590620266496"}}],"unchanged":[{"path":"/channels/1300000000000000032/messages/8603631590620266496","fields":{"edited_timestamp":null}}]}}');
INSERT INTO entries VALUES ('actions', 'yrpag5tf32b8286e', 3479112018896, '{"version":1,"id":"yrpag5tf32b8286e","at":3471336018896,"caller":"guest:08a672be-7608-4be1-8582-1c9652a89dcf@bot.example","who":"guest anonymous (08a672be-7608-4be1-8582-1c9652a89dcf@bot.example) via FXGP, with the bot''s rights","door":"fxgp","tool":"create_webhook","arguments":{"channel_id":"1300000000000000032","name":"FXGP"},"summary":"Create the webhook \"FXGP\" in #general","changes":[{"target":"FXGP","field":"name","before":null,"after":"FXGP"},{"target":"FXGP","field":"channel","before":null,"after":"#general"}],"channels":["1300000000000000032"],"outcome":"done","undo":{"steps":[{"tool":"delete_webhook","input":{"webhook_id":"8603631590435717120"}}],"unchanged":[{"path":"/webhooks/8603631590435717120","fields":{"name":"FXGP","channel_id":"1300000000000000032"}}]}}');
INSERT INTO entries VALUES ('actions', 'yrpag5tir2e9f372', 3479112018765, '{"version":1,"id":"yrpag5tir2e9f372","at":3471336018764,"caller":"member:1300000000000000012","who":"moderator (1300000000000000012) via FXGP","door":"fxgp","tool":"ban_guest","arguments":{"fxid":"92be7281-75f6-4186-9cdf-1dc901d9518e@bot.example","lift":false},"summary":"Impose a ban on the guest 92be7281-75f6-4186-9cdf-1dc901d9518e@bot.example","channels":[],"outcome":"done"}');
INSERT INTO entries VALUES ('actions', 'yrpag5tp96298ef5', 3479112018530, '{"version":1,"id":"yrpag5tp96298ef5","at":3471336018530,"caller":"member:1300000000000000013","who":"member (1300000000000000013) via MCP","door":"mcp","tool":"send_message","arguments":{"channel_id":"1300000000000000036","content":"One turn"},"summary":"Send a message to #voice","changes":[{"target":"#voice","field":"content","before":null,"after":"One turn"}],"channels":["1300000000000000036"],"outcome":"done","undo":{"steps":[{"tool":"delete_message","input":{"channel_id":"1300000000000000036","message_id":"8603631588929961984"}}],"unchanged":[{"path":"/channels/1300000000000000036/messages/8603631588929961984","fields":{"edited_timestamp":null}}]}}');
INSERT INTO entries VALUES ('actions', 'yrpag5umybe777cb', 3479112017317, '{"version":1,"id":"yrpag5umybe777cb","at":3471336017317,"caller":"operator","who":"operator via MCP","door":"mcp","tool":"create_role","arguments":{"name":"Late"},"summary":"Create the role @Late","changes":[{"target":"@Late","field":"name","before":null,"after":"Late"}],"channels":[],"outcome":"failed","error":"RATE_LIMITED: Discord is rate limiting POST /guilds/{guild_id}/roles. Try again in 3000 s."}');
INSERT INTO entries VALUES ('actions', 'yrpag5uplf3ad01a', 3479112017225, '{"version":1,"id":"yrpag5uplf3ad01a","at":3471336017222,"caller":"operator","who":"operator via MCP","door":"mcp","tool":"tally","arguments":{},"summary":"/tally","changes":[],"channels":[],"outcome":"unknown"}');
INSERT INTO entries VALUES ('actions', 'yrpag5v29b758f6d', 3479112016766, '{"version":1,"id":"yrpag5v29b758f6d","at":3471336016766,"caller":"operator","who":"operator via MCP","door":"mcp","tool":"edit_role","arguments":{"role_id":"1300000000000000021","name":"Locals"},"summary":"Edit the role @Regulars","changes":[{"target":"@Regulars","field":"name","before":"Regulars","after":"Locals"}],"channels":[],"outcome":"done","undo":{"steps":[{"tool":"edit_role","input":{"role_id":"1300000000000000021","name":"Regulars"}}],"unchanged":[{"path":"/guilds/{guild_id}/roles/1300000000000000021","fields":{"name":"Locals"}}]}}');
INSERT INTO entries VALUES ('actions', 'yrpag5vpy9f5b3d3', 3479112015923, '{"version":1,"id":"yrpag5vpy9f5b3d3","at":3471336015913,"caller":"member:1300000000000000013","who":"member (1300000000000000013) via a command","door":"discord","tool":"send_message","arguments":{"channel_id":"1300000000000000032","content":"nap called a tool"},"summary":"Send a message to #general","changes":[{"target":"#general","field":"content","before":null,"after":"nap called a tool"}],"channels":["1300000000000000032"],"outcome":"done","undo":{"steps":[{"tool":"delete_message","input":{"channel_id":"1300000000000000032","message_id":"8603631577991217152"}}],"unchanged":[{"path":"/channels/1300000000000000032/messages/8603631577991217152","fields":{"edited_timestamp":null}}]}}');
INSERT INTO entries VALUES ('actions', 'yrpag5vx04296dc7', 3479112015663, '{"version":1,"id":"yrpag5vx04296dc7","at":3471336015659,"caller":"member:1300000000000000013","who":"member (1300000000000000013) via a command","door":"discord","tool":"send_message","arguments":{"channel_id":"1300000000000000032","content":"vote called a tool"},"summary":"Send a message to #general","changes":[{"target":"#general","field":"content","before":null,"after":"vote called a tool"}],"channels":["1300000000000000032"],"outcome":"done","undo":{"steps":[{"tool":"delete_message","input":{"channel_id":"1300000000000000032","message_id":"8603631576871337984"}}],"unchanged":[{"path":"/channels/1300000000000000032/messages/8603631576871337984","fields":{"edited_timestamp":null}}]}}');
INSERT INTO entries VALUES ('ai', 'questions:2080-01-01', 3471508816322, '1');
INSERT INTO entries VALUES ('slowmode', 'message:1300000000000000036:1300000000000000013', 3471336618533, '1');
CREATE INDEX entries_by_expiry ON entries (expires) WHERE expires IS NOT NULL;
CREATE TABLE receipts (
     day INTEGER NOT NULL, id TEXT NOT NULL, result TEXT NOT NULL,
     PRIMARY KEY (day, id)
   ) WITHOUT ROWID;
INSERT INTO receipts VALUES (40177, '0175mth16pd1kvrz3v16eq1lo', '1');
INSERT INTO receipts VALUES (40177, '032ku980hmb01y30ff1ran4ph', '1');
INSERT INTO receipts VALUES (40177, '0c21595c-b065-41d0-9ec6-4319b599d5e0', '{"value":"{\"version\":1,\"id\":\"yrpag5tir2e9f372\",\"at\":3471336018764,\"caller\":\"member:1300000000000000012\",\"who\":\"moderator (1300000000000000012) via FXGP\",\"door\":\"fxgp\",\"tool\":\"ban_guest\",\"arguments\":{\"fxid\":\"92be7281-75f6-4186-9cdf-1dc901d9518e@bot.example\",\"lift\":false},\"summary\":\"Impose a ban on the guest 92be7281-75f6-4186-9cdf-1dc901d9518e@bot.example\",\"channels\":[],\"outcome\":\"done\"}"}');
INSERT INTO receipts VALUES (40177, '0w5cik01qn109m3e7s1e6u7l9', '1');
INSERT INTO receipts VALUES (40177, '0zwcacs14gn1s07s3g1nckjdz', '1');
INSERT INTO receipts VALUES (40177, '1lqwzeb18151wcv8wr0y8rgfu', '1');
INSERT INTO receipts VALUES (40177, '1plkxcq0hil0uvrlmo11bv1d4', '1');
INSERT INTO receipts VALUES (40177, '1wtqhtv0r1x0buxwqe149its9', '{"id":"85e3a05e-a3ac-4007-a36a-473325e57a6b","at":3471337515424}');
INSERT INTO receipts VALUES (40177, '4210a940-aee2-4028-ab5b-3c8156411274', '{"value":"{\"version\":1,\"id\":\"yrpag5tf32b8286e\",\"at\":3471336018896,\"caller\":\"guest:08a672be-7608-4be1-8582-1c9652a89dcf@bot.example\",\"who\":\"guest anonymous (08a672be-7608-4be1-8582-1c9652a89dcf@bot.example) via FXGP, with the bot''s rights\",\"door\":\"fxgp\",\"tool\":\"create_webhook\",\"arguments\":{\"channel_id\":\"1300000000000000032\",\"name\":\"FXGP\"},\"summary\":\"Create the webhook \\\"FXGP\\\" in #general\",\"changes\":[{\"target\":\"FXGP\",\"field\":\"name\",\"before\":null,\"after\":\"FXGP\"},{\"target\":\"FXGP\",\"field\":\"channel\",\"before\":null,\"after\":\"#general\"}],\"channels\":[\"1300000000000000032\"],\"outcome\":\"done\",\"undo\":{\"steps\":[{\"tool\":\"delete_webhook\",\"input\":{\"webhook_id\":\"8603631590435717120\"}}],\"unchanged\":[{\"path\":\"/webhooks/8603631590435717120\",\"fields\":{\"name\":\"FXGP\",\"channel_id\":\"1300000000000000032\"}}]}}"}');
INSERT INTO receipts VALUES (40177, '5f0c9a7f-dcb2-45fb-a83f-56da9845aa71', '{"value":"{\"version\":1,\"id\":\"yrpag5te10813fa2\",\"at\":3471336018934,\"caller\":\"guest:08a672be-7608-4be1-8582-1c9652a89dcf@bot.example\",\"who\":\"guest anonymous (08a672be-7608-4be1-8582-1c9652a89dcf@bot.example) via FXGP, with the bot''s rights\",\"door\":\"fxgp\",\"tool\":\"send_webhook_message\",\"arguments\":{\"webhook_id\":\"8603631590435717120\",\"username\":\"Guest of bot.example · anonymous · 08a672be\",\"content\":\"Hello\"},\"summary\":\"Send a message to #general as \\\"Guest of bot.example · anonymous · 08a672be\\\"\",\"changes\":[{\"target\":\"#general\",\"field\":\"content\",\"before\":null,\"after\":\"Hello\"}],\"channels\":[\"1300000000000000032\"],\"outcome\":\"done\",\"undo\":{\"steps\":[{\"tool\":\"delete_webhook_message\",\"input\":{\"webhook_id\":\"8603631590435717120\",\"message_id\":\"8603631590620266496\"}}],\"unchanged\":[{\"path\":\"/channels/1300000000000000032/messages/8603631590620266496\",\"fields\":{\"edited_timestamp\":null}}]}}"}');
INSERT INTO receipts VALUES (40177, '67e36222-ba30-41b9-a1a3-b9ec72366985', '{"value":"{\"version\":1,\"id\":\"yrpag5tp96298ef5\",\"at\":3471336018530,\"caller\":\"member:1300000000000000013\",\"who\":\"member (1300000000000000013) via MCP\",\"door\":\"mcp\",\"tool\":\"send_message\",\"arguments\":{\"channel_id\":\"1300000000000000036\",\"content\":\"One turn\"},\"summary\":\"Send a message to #voice\",\"changes\":[{\"target\":\"#voice\",\"field\":\"content\",\"before\":null,\"after\":\"One turn\"}],\"channels\":[\"1300000000000000036\"],\"outcome\":\"done\",\"undo\":{\"steps\":[{\"tool\":\"delete_message\",\"input\":{\"channel_id\":\"1300000000000000036\",\"message_id\":\"8603631588929961984\"}}],\"unchanged\":[{\"path\":\"/channels/1300000000000000036/messages/8603631588929961984\",\"fields\":{\"edited_timestamp\":null}}]}}"}');
INSERT INTO receipts VALUES (40177, '778863a0-8c6d-4c96-8a36-8c5159ac9032', '{"value":"{\"version\":1,\"id\":\"yrpag5umybe777cb\",\"at\":3471336017317,\"caller\":\"operator\",\"who\":\"operator via MCP\",\"door\":\"mcp\",\"tool\":\"create_role\",\"arguments\":{\"name\":\"Late\"},\"summary\":\"Create the role @Late\",\"changes\":[{\"target\":\"@Late\",\"field\":\"name\",\"before\":null,\"after\":\"Late\"}],\"channels\":[],\"outcome\":\"failed\",\"error\":\"RATE_LIMITED: Discord is rate limiting POST /guilds/{guild_id}/roles. Try again in 3000 s.\"}"}');
INSERT INTO receipts VALUES (40177, '86fc74ad-5994-474b-9f76-1226ce0e8ef4', '{"value":"{\"version\":1,\"id\":\"yrpag5v29b758f6d\",\"at\":3471336016766,\"caller\":\"operator\",\"who\":\"operator via MCP\",\"door\":\"mcp\",\"tool\":\"edit_role\",\"arguments\":{\"role_id\":\"1300000000000000021\",\"name\":\"Locals\"},\"summary\":\"Edit the role @Regulars\",\"changes\":[{\"target\":\"@Regulars\",\"field\":\"name\",\"before\":\"Regulars\",\"after\":\"Locals\"}],\"channels\":[],\"outcome\":\"done\",\"undo\":{\"steps\":[{\"tool\":\"edit_role\",\"input\":{\"role_id\":\"1300000000000000021\",\"name\":\"Regulars\"}}],\"unchanged\":[{\"path\":\"/guilds/{guild_id}/roles/1300000000000000021\",\"fields\":{\"name\":\"Locals\"}}]}}"}');
INSERT INTO receipts VALUES (40177, '8cdf5453-49a6-4e34-aeee-0229b10338a2', '{"value":"{\"version\":1,\"id\":\"yrpag5vpy9f5b3d3\",\"at\":3471336015913,\"caller\":\"member:1300000000000000013\",\"who\":\"member (1300000000000000013) via a command\",\"door\":\"discord\",\"tool\":\"send_message\",\"arguments\":{\"channel_id\":\"1300000000000000032\",\"content\":\"nap called a tool\"},\"summary\":\"Send a message to #general\",\"changes\":[{\"target\":\"#general\",\"field\":\"content\",\"before\":null,\"after\":\"nap called a tool\"}],\"channels\":[\"1300000000000000032\"],\"outcome\":\"done\",\"undo\":{\"steps\":[{\"tool\":\"delete_message\",\"input\":{\"channel_id\":\"1300000000000000032\",\"message_id\":\"8603631577991217152\"}}],\"unchanged\":[{\"path\":\"/channels/1300000000000000032/messages/8603631577991217152\",\"fields\":{\"edited_timestamp\":null}}]}}"}');
INSERT INTO receipts VALUES (40177, 'ba840502-3cf0-42e4-9819-5a5864d708e9', '{"value":"{\"version\":1,\"id\":\"yrpag5vx04296dc7\",\"at\":3471336015659,\"caller\":\"member:1300000000000000013\",\"who\":\"member (1300000000000000013) via a command\",\"door\":\"discord\",\"tool\":\"send_message\",\"arguments\":{\"channel_id\":\"1300000000000000032\",\"content\":\"vote called a tool\"},\"summary\":\"Send a message to #general\",\"changes\":[{\"target\":\"#general\",\"field\":\"content\",\"before\":null,\"after\":\"vote called a tool\"}],\"channels\":[\"1300000000000000032\"],\"outcome\":\"done\",\"undo\":{\"steps\":[{\"tool\":\"delete_message\",\"input\":{\"channel_id\":\"1300000000000000032\",\"message_id\":\"8603631576871337984\"}}],\"unchanged\":[{\"path\":\"/channels/1300000000000000032/messages/8603631576871337984\",\"fields\":{\"edited_timestamp\":null}}]}}"}');
INSERT INTO receipts VALUES (40177, 'cceeaf41-d7b7-4831-9c9b-0b9ef72b8aa6', '1');
INSERT INTO receipts VALUES (40177, 'eece54ac-2180-484d-918e-2ca11f328e0a', '1');
CREATE TABLE jobs (
     id TEXT PRIMARY KEY, job TEXT NOT NULL, at INTEGER NOT NULL, next_try INTEGER NOT NULL,
     attempts INTEGER NOT NULL, guild_id TEXT, user_id TEXT, payload TEXT NOT NULL
   ) WITHOUT ROWID;
INSERT INTO jobs VALUES ('85e3a05e-a3ac-4007-a36a-473325e57a6b', 'ring', 3471337515424, 3471337515424, 0, '1300000000000000001', '1300000000000000013', '{"channel_id":"1300000000000000032","since":{"$":"date","v":1000}}');
CREATE INDEX jobs_by_next_try ON jobs (next_try);

-- object {"name":"user:1300000000000000013","alarm":"2080-01-01T13:00:20.000Z","kv":{}}
CREATE TABLE schema_version (version INTEGER PRIMARY KEY);
INSERT INTO schema_version VALUES (1);
CREATE TABLE entries (
     space TEXT NOT NULL, key TEXT NOT NULL, expires INTEGER, value TEXT NOT NULL,
     PRIMARY KEY (space, key)
   ) WITHOUT ROWID;
INSERT INTO entries VALUES ('', 'whose', NULL, '"user"');
INSERT INTO entries VALUES ('ai', 'questions:2080-01-01', 3471508816317, '1');
INSERT INTO entries VALUES ('ai', 'turns:1300000000000000032', 3471339616513, '{"version":1,"exchanges":[{"question":"Name a colour","answer":"Teal."}]}');
CREATE INDEX entries_by_expiry ON entries (expires) WHERE expires IS NOT NULL;
CREATE TABLE receipts (
     day INTEGER NOT NULL, id TEXT NOT NULL, result TEXT NOT NULL,
     PRIMARY KEY (day, id)
   ) WITHOUT ROWID;
INSERT INTO receipts VALUES (40177, '6d2c2674-4e65-427a-a316-91c428bb7795', '{"value":"{\"version\":1,\"exchanges\":[{\"question\":\"Name a colour\",\"answer\":\"Teal.\"}]}"}');
INSERT INTO receipts VALUES (40177, 'de634593-decd-4809-a2ef-b7b59eb0db02', '1');
CREATE TABLE jobs (
     id TEXT PRIMARY KEY, job TEXT NOT NULL, at INTEGER NOT NULL, next_try INTEGER NOT NULL,
     attempts INTEGER NOT NULL, guild_id TEXT, user_id TEXT, payload TEXT NOT NULL
   ) WITHOUT ROWID;
CREATE INDEX jobs_by_next_try ON jobs (next_try);
