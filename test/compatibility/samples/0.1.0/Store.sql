-- object {"name":"app","alarm":"2080-01-01T12:05:10.000Z","kv":{}}
CREATE TABLE schema_version (version INTEGER PRIMARY KEY);
INSERT INTO schema_version VALUES (1);
CREATE TABLE entries (
     space TEXT NOT NULL, key TEXT NOT NULL, expires INTEGER, value TEXT NOT NULL,
     PRIMARY KEY (space, key)
   ) WITHOUT ROWID;
INSERT INTO entries VALUES ('', 'brief', 3471337804597, '"here"');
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
INSERT INTO entries VALUES ('approvals', 'approval:2cf63442ef37469c95fb8e408b908843', 3471422405076, '{"version":1,"access":{"caller":{"kind":"operator","name":"operator"},"door":"mcp","toolsets":["application","channels","content","discovery","dms","emojis","events","expressions","forums","guilds","invites","members","messages","moderation","roles","safety","structure","threads","webhooks"]},"proposal":{"tool":"delete_channel","pinned":{"own":{"channel_id":"1300000000000000037"},"controls":{"guild_id":"1300000000000000001"}},"plan":{"summary":"Delete #forum","changes":[{"target":"#forum","before":{"id":"1300000000000000037","name":"forum","type":"forum","position":6,"category_id":"category"},"after":null}],"lost":["the ID of #forum","the messages, threads, webhooks and invites of #forum"],"destructive":true},"data":{"rebuild":{"channel_type":"forum","settings":{"name":"forum","flags":0,"nsfw":false,"available_tags":[],"position":6},"category_id":"1300000000000000031","overwrites":[],"child_ids":[]}},"parts":{"$":"undefined"},"about":{"$":"undefined"},"guildId":"1300000000000000001"},"state":"pending","expiresAt":3471339605075}');
INSERT INTO entries VALUES ('approvals', 'approval:fab6bc92146d4dac97fc34357d1aff0d', 3471422405030, '{"version":1,"access":{"caller":{"kind":"operator","name":"operator"},"door":"mcp","toolsets":["application","channels","content","discovery","dms","emojis","events","expressions","forums","guilds","invites","members","messages","moderation","roles","safety","structure","threads","webhooks"]},"proposal":{"tool":"delete_channel","pinned":{"own":{"channel_id":"1300000000000000033"},"controls":{"guild_id":"1300000000000000001"}},"plan":{"summary":"Delete #announcements","changes":[{"target":"#announcements","before":{"id":"1300000000000000033","name":"announcements","type":"announcement","position":2,"category_id":"category"},"after":null}],"lost":["the ID of #announcements","the messages, threads, webhooks and invites of #announcements"],"destructive":true},"data":{"rebuild":{"channel_type":"announcement","settings":{"name":"announcements","flags":0,"nsfw":false,"position":2},"category_id":"1300000000000000031","overwrites":[{"id":"1300000000000000001","type":0,"allow":"0","deny":"2048"},{"id":"1300000000000000022","type":0,"allow":"2048","deny":"0"},{"id":"1300000000000000023","type":0,"allow":"2048","deny":"0"}],"child_ids":[]}},"parts":{"$":"undefined"},"about":{"$":"undefined"},"guildId":"1300000000000000001"},"state":"pending","expiresAt":3471339605030}');
INSERT INTO entries VALUES ('approvals', 'list:86ff6f5b736d4981946ae59dd7bc2a80', 3471422405079, '{"version":1,"who":"operator via MCP","userIds":["1300000000000000011"],"items":[{"id":"fab6bc92146d4dac97fc34357d1aff0d","sameness":"0vzi4401vbk1g5","summary":"Delete #announcements","state":"pending","expiresAt":3471339605030,"details":"Delete #announcements\n• Removes #announcements: (id \"1300000000000000033\"; name \"announcements\"; type \"announcement\"; position 2; category\\_id \"category\")\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements."},{"id":"2cf63442ef37469c95fb8e408b908843","sameness":"1emc5iy12u96sr","summary":"Delete #forum","state":"pending","expiresAt":3471339605075,"details":{"$":"undefined"}}],"decisions":[],"messages":[{"channel_id":"1300000000001000011","message_id":"8603631532348801024"}],"drawingUntil":0}');
INSERT INTO entries VALUES ('approvals', 'row:0mhxdtw11g349l', 3471336305078, '{"version":1,"list":"86ff6f5b736d4981946ae59dd7bc2a80","count":2}');
INSERT INTO entries VALUES ('sign-in', 'consent:2e85c948d72afa2f99a3fc027cc0f3a813acedf42c803bf3c9b42a2d7633b0f1', 3471339605358, '1');
INSERT INTO entries VALUES ('sign-in', 'consent:all', 3471339605359, '1');
INSERT INTO entries VALUES ('sign-in', 'registration:12ca17b49af2289436f303e0166030a21e525d266e209267433801a8fd4071a0', 3471339605187, '20');
INSERT INTO entries VALUES ('sign-in', 'registration:all', 3471339605188, '20');
CREATE INDEX entries_by_expiry ON entries (expires) WHERE expires IS NOT NULL;
CREATE TABLE receipts (
     day INTEGER NOT NULL, id TEXT NOT NULL, result TEXT NOT NULL,
     PRIMARY KEY (day, id)
   ) WITHOUT ROWID;
INSERT INTO receipts VALUES (40177, '02195ecf-6645-42d9-a844-726ad6613877', '8');
INSERT INTO receipts VALUES (40177, '0ace3e03-3727-4119-88b5-c86ff6f4d884', '4');
INSERT INTO receipts VALUES (40177, '0d2cb2c0-171b-4e87-8b58-f3879d64dc1a', '11');
INSERT INTO receipts VALUES (40177, '0dc44c3d-2ae9-49d7-a4b0-7bd2e3d6d672', '20');
INSERT INTO receipts VALUES (40177, '0e4e9f67-59b3-4794-b196-93847ec07c78', '18');
INSERT INTO receipts VALUES (40177, '1b7x2s40m641bw90uo0ckb2fn', '1');
INSERT INTO receipts VALUES (40177, '1effd4c1-c10d-42a9-9f8a-25471682a5ef', '6');
INSERT INTO receipts VALUES (40177, '23106230-e4dc-4034-8c2a-4b18789b8f32', '3');
INSERT INTO receipts VALUES (40177, '2509b33c-2b77-4caf-a8e9-6d02e5dcd548', '7');
INSERT INTO receipts VALUES (40177, '27642b99-a8f8-4cb9-b73e-b2c3949e9079', '14');
INSERT INTO receipts VALUES (40177, '2b5cb47e-07f6-4948-924b-cde9c40eeb97', '{"value":"{\"version\":1,\"who\":\"operator via MCP\",\"userIds\":[\"1300000000000000011\"],\"items\":[{\"id\":\"fab6bc92146d4dac97fc34357d1aff0d\",\"sameness\":\"0vzi4401vbk1g5\",\"summary\":\"Delete #announcements\",\"state\":\"pending\",\"expiresAt\":3471339605030,\"details\":\"Delete #announcements\\n• Removes #announcements: (id \\\"1300000000000000033\\\"; name \\\"announcements\\\"; type \\\"announcement\\\"; position 2; category\\\\_id \\\"category\\\")\\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements.\"},{\"id\":\"2cf63442ef37469c95fb8e408b908843\",\"sameness\":\"1emc5iy12u96sr\",\"summary\":\"Delete #forum\",\"state\":\"pending\",\"expiresAt\":3471339605075,\"details\":{\"$\":\"undefined\"}}],\"decisions\":[],\"messages\":[{\"channel_id\":\"1300000000001000011\",\"message_id\":\"8603631532348801024\"}],\"drawingUntil\":0}"}');
INSERT INTO receipts VALUES (40177, '30b602df-2fa2-4bb7-94a7-7666a962990b', '19');
INSERT INTO receipts VALUES (40177, '388c407a-7edf-4553-bfc9-eaa2a428248a', '20');
INSERT INTO receipts VALUES (40177, '3998eb9a-b0c5-45d2-b719-854f3c368ff0', '2');
INSERT INTO receipts VALUES (40177, '3b6f6c8e-e774-48d9-a72d-9c945348c343', '11');
INSERT INTO receipts VALUES (40177, '41c58916-9ade-4351-94d5-0ef33c16884f', '{"value":"{\"version\":1,\"who\":\"operator via MCP\",\"userIds\":[\"1300000000000000011\"],\"items\":[{\"id\":\"fab6bc92146d4dac97fc34357d1aff0d\",\"sameness\":\"0vzi4401vbk1g5\",\"summary\":\"Delete #announcements\",\"state\":\"pending\",\"expiresAt\":3471339605030,\"details\":\"Delete #announcements\\n• Removes #announcements: (id \\\"1300000000000000033\\\"; name \\\"announcements\\\"; type \\\"announcement\\\"; position 2; category\\\\_id \\\"category\\\")\\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements.\"}],\"decisions\":[],\"messages\":[],\"drawingUntil\":0}"}');
INSERT INTO receipts VALUES (40177, '47e0bb82-1096-4f5f-9941-6ac8fe28f338', '{"value":"{\"version\":1,\"who\":\"operator via MCP\",\"userIds\":[\"1300000000000000011\"],\"items\":[{\"id\":\"fab6bc92146d4dac97fc34357d1aff0d\",\"sameness\":\"0vzi4401vbk1g5\",\"summary\":\"Delete #announcements\",\"state\":\"pending\",\"expiresAt\":3471339605030,\"details\":\"Delete #announcements\\n• Removes #announcements: (id \\\"1300000000000000033\\\"; name \\\"announcements\\\"; type \\\"announcement\\\"; position 2; category\\\\_id \\\"category\\\")\\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements.\"}],\"decisions\":[],\"messages\":[],\"drawingUntil\":3471336025042}"}');
INSERT INTO receipts VALUES (40177, '493521b5-4af6-465b-8f7d-84a477288ea2', '10');
INSERT INTO receipts VALUES (40177, '4f26e939-0bb0-491d-8622-40a2ede362ac', '9');
INSERT INTO receipts VALUES (40177, '5622e19d-037d-4912-b4eb-a41f173de1f3', '15');
INSERT INTO receipts VALUES (40177, '592388d1-9d06-47b1-82d1-231ca5070f75', '13');
INSERT INTO receipts VALUES (40177, '5abc41b6-7bb8-42a4-8b1c-9e5a1ed9f624', '1');
INSERT INTO receipts VALUES (40177, '5e83a468-c010-4123-b703-7da30a5d2f92', '4');
INSERT INTO receipts VALUES (40177, '62a5127d-1a4a-4bdc-9d4a-50ae4665312d', '12');
INSERT INTO receipts VALUES (40177, '6ef984ee-b0a8-48d2-89cb-12f0625ac821', '2');
INSERT INTO receipts VALUES (40177, '782c1727-b608-4916-8cbd-01c9488bfbcb', '1');
INSERT INTO receipts VALUES (40177, '826ec65b-63be-4f1e-a949-0899e640172f', '6');
INSERT INTO receipts VALUES (40177, '8d2c0fa8-2b83-4d4a-b8cc-8d1436f088e6', '3');
INSERT INTO receipts VALUES (40177, '8f39af39-7d30-4fed-877f-4dab8bee8752', '{"value":"{\"version\":1,\"who\":\"operator via MCP\",\"userIds\":[\"1300000000000000011\"],\"items\":[{\"id\":\"fab6bc92146d4dac97fc34357d1aff0d\",\"sameness\":\"0vzi4401vbk1g5\",\"summary\":\"Delete #announcements\",\"state\":\"pending\",\"expiresAt\":3471339605030,\"details\":\"Delete #announcements\\n• Removes #announcements: (id \\\"1300000000000000033\\\"; name \\\"announcements\\\"; type \\\"announcement\\\"; position 2; category\\\\_id \\\"category\\\")\\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements.\"},{\"id\":\"2cf63442ef37469c95fb8e408b908843\",\"sameness\":\"1emc5iy12u96sr\",\"summary\":\"Delete #forum\",\"state\":\"pending\",\"expiresAt\":3471339605075,\"details\":{\"$\":\"undefined\"}}],\"decisions\":[],\"messages\":[{\"channel_id\":\"1300000000001000011\",\"message_id\":\"8603631532348801024\"}],\"drawingUntil\":0}"}');
INSERT INTO receipts VALUES (40177, '9cc00035-b694-4fd0-82f8-d2296145812d', '5');
INSERT INTO receipts VALUES (40177, 'a9bb767c-5511-4b75-b74f-6c9d6975e90a', '12');
INSERT INTO receipts VALUES (40177, 'ab4bf75c-ae66-4f64-a21b-721ec9592b30', '{"value":"{\"version\":1,\"who\":\"operator via MCP\",\"userIds\":[\"1300000000000000011\"],\"items\":[{\"id\":\"fab6bc92146d4dac97fc34357d1aff0d\",\"sameness\":\"0vzi4401vbk1g5\",\"summary\":\"Delete #announcements\",\"state\":\"pending\",\"expiresAt\":3471339605030,\"details\":\"Delete #announcements\\n• Removes #announcements: (id \\\"1300000000000000033\\\"; name \\\"announcements\\\"; type \\\"announcement\\\"; position 2; category\\\\_id \\\"category\\\")\\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements.\"}],\"decisions\":[],\"messages\":[{\"channel_id\":\"1300000000001000011\",\"message_id\":\"8603631532348801024\"}],\"drawingUntil\":0}"}');
INSERT INTO receipts VALUES (40177, 'ac94c31f-3800-4c50-a2f8-b530c458010b', '{"value":"{\"version\":1,\"list\":\"86ff6f5b736d4981946ae59dd7bc2a80\",\"count\":2}"}');
INSERT INTO receipts VALUES (40177, 'ad1555fe-fc0d-4422-8e72-9f13ac982cab', '18');
INSERT INTO receipts VALUES (40177, 'b713223b-7aa2-4a48-8ab0-f6b727b99831', '1');
INSERT INTO receipts VALUES (40177, 'bc4f4617-84cf-4643-8a8a-fa640b89ea24', '15');
INSERT INTO receipts VALUES (40177, 'be1f138a-74e6-4eed-9f5b-2a18b17e3967', '9');
INSERT INTO receipts VALUES (40177, 'bec75082-e69e-45b8-ba22-c3ed4092953c', '{"value":"{\"version\":1,\"list\":\"86ff6f5b736d4981946ae59dd7bc2a80\",\"count\":1}"}');
INSERT INTO receipts VALUES (40177, 'cc10c996-5f14-493c-b1bf-d5b5e5956715', '1');
INSERT INTO receipts VALUES (40177, 'd486eafc-bb36-4a52-93a1-224d150fa108', '19');
INSERT INTO receipts VALUES (40177, 'e2154cbe-66a8-4231-b88f-69d3b6912465', '17');
INSERT INTO receipts VALUES (40177, 'e32ac35b-8e34-4b7f-84fb-3b2654f71c90', '16');
INSERT INTO receipts VALUES (40177, 'e7f155d3-de99-41bf-9c1b-177a8df820e3', '{"value":"{\"version\":1,\"who\":\"operator via MCP\",\"userIds\":[\"1300000000000000011\"],\"items\":[{\"id\":\"fab6bc92146d4dac97fc34357d1aff0d\",\"sameness\":\"0vzi4401vbk1g5\",\"summary\":\"Delete #announcements\",\"state\":\"pending\",\"expiresAt\":3471339605030,\"details\":\"Delete #announcements\\n• Removes #announcements: (id \\\"1300000000000000033\\\"; name \\\"announcements\\\"; type \\\"announcement\\\"; position 2; category\\\\_id \\\"category\\\")\\nCannot be brought back: the ID of #announcements; the messages, threads, webhooks and invites of #announcements.\"},{\"id\":\"2cf63442ef37469c95fb8e408b908843\",\"sameness\":\"1emc5iy12u96sr\",\"summary\":\"Delete #forum\",\"state\":\"pending\",\"expiresAt\":3471339605075,\"details\":{\"$\":\"undefined\"}}],\"decisions\":[],\"messages\":[{\"channel_id\":\"1300000000001000011\",\"message_id\":\"8603631532348801024\"}],\"drawingUntil\":3471336025082}"}');
INSERT INTO receipts VALUES (40177, 'e8cca1c2-74cb-4124-9475-4f41efa10488', '7');
INSERT INTO receipts VALUES (40177, 'f276af4f-3c53-4483-9b8d-35d122e8edba', '10');
INSERT INTO receipts VALUES (40177, 'f2bee2a0-da48-4b10-9752-e61ae64a08ed', '17');
INSERT INTO receipts VALUES (40177, 'f48b52a0-12c1-42ca-863d-0c78ef326731', '5');
INSERT INTO receipts VALUES (40177, 'f73ec757-55df-44bf-ab3c-ce99c044ea27', '13');
INSERT INTO receipts VALUES (40177, 'f7b9d027-3e84-4297-a23c-25af5d15c1ba', '16');
INSERT INTO receipts VALUES (40177, 'faa2f998-a0a3-491e-880c-b5a1be0c7776', '8');
INSERT INTO receipts VALUES (40177, 'fe839066-d0d6-406f-ace8-8f0df2d3f322', '14');
CREATE TABLE jobs (
     id TEXT PRIMARY KEY, job TEXT NOT NULL, at INTEGER NOT NULL, next_try INTEGER NOT NULL,
     attempts INTEGER NOT NULL, guild_id TEXT, user_id TEXT, payload TEXT NOT NULL
   ) WITHOUT ROWID;
CREATE INDEX jobs_by_next_try ON jobs (next_try);

-- object {"name":"guild:1300000000000000001","alarm":"2080-01-01T12:10:10.000Z","kv":{}}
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
INSERT INTO entries VALUES ('actions', 'yrpag63kbc72b0c9', 3479112005749, '{"version":1,"id":"yrpag63kbc72b0c9","at":3471336005748,"caller":"guest:f3503055-8aae-4349-ba28-12c609ec9732@bot.example","who":"guest anonymous (f3503055-8aae-4349-ba28-12c609ec9732@bot.example) via FXGP, with the bot''s rights","door":"fxgp","tool":"send_webhook_message","arguments":{"webhook_id":"8603631535192539136","username":"Guest of bot.example · anonymous · f3503055","content":"Hello"},"summary":"Send a message to #general as \"Guest of bot.example · anonymous · f3503055\"","changes":[{"target":"#general","field":"content","before":null,"after":"Hello"}],"channels":["1300000000000000032"],"outcome":"done","undo":{"steps":[{"tool":"delete_webhook_message","input":{"webhook_id":"8603631535192539136","message_id":"8603631535280619520"}}],"unchanged":[{"path":"/channels/1300000000000000032/messages/8603631535280619520","fields":{"edited_timestamp":null}}]}}');
INSERT INTO entries VALUES ('actions', 'yrpag63ku401ee6d', 3479112005729, '{"version":1,"id":"yrpag63ku401ee6d","at":3471336005729,"caller":"guest:f3503055-8aae-4349-ba28-12c609ec9732@bot.example","who":"guest anonymous (f3503055-8aae-4349-ba28-12c609ec9732@bot.example) via FXGP, with the bot''s rights","door":"fxgp","tool":"create_webhook","arguments":{"channel_id":"1300000000000000032","name":"FXGP"},"summary":"Create the webhook \"FXGP\" in #general","changes":[{"target":"FXGP","field":"name","before":null,"after":"FXGP"},{"target":"FXGP","field":"channel","before":null,"after":"#general"}],"channels":["1300000000000000032"],"outcome":"done","undo":{"steps":[{"tool":"delete_webhook","input":{"webhook_id":"8603631535192539136"}}],"unchanged":[{"path":"/webhooks/8603631535192539136","fields":{"name":"FXGP","channel_id":"1300000000000000032"}}]}}');
INSERT INTO entries VALUES ('actions', 'yrpag63py171976f', 3479112005545, '{"version":1,"id":"yrpag63py171976f","at":3471336005545,"caller":"member:1300000000000000012","who":"moderator (1300000000000000012) via FXGP","door":"fxgp","tool":"ban_guest","arguments":{"fxid":"44758f62-6d01-451b-901d-df58f4483556@bot.example","lift":false},"summary":"Impose a ban on the guest 44758f62-6d01-451b-901d-df58f4483556@bot.example","channels":[],"outcome":"done"}');
INSERT INTO entries VALUES ('actions', 'yrpag63sic86a5ae', 3479112005453, '{"version":1,"id":"yrpag63sic86a5ae","at":3471336005453,"caller":"member:1300000000000000013","who":"member (1300000000000000013) via MCP","door":"mcp","tool":"send_message","arguments":{"channel_id":"1300000000000000036","content":"One turn"},"summary":"Send a message to #voice","changes":[{"target":"#voice","field":"content","before":null,"after":"One turn"}],"channels":["1300000000000000036"],"outcome":"done","undo":{"steps":[{"tool":"delete_message","input":{"channel_id":"1300000000000000036","message_id":"8603631534047494144"}}],"unchanged":[{"path":"/channels/1300000000000000036/messages/8603631534047494144","fields":{"edited_timestamp":null}}]}}');
INSERT INTO entries VALUES ('actions', 'yrpag641p0135dbb', 3479112005122, '{"version":1,"id":"yrpag641p0135dbb","at":3471336005122,"caller":"operator","who":"operator via MCP","door":"mcp","tool":"create_role","arguments":{"name":"Late"},"summary":"Create the role @Late","changes":[{"target":"@Late","field":"name","before":null,"after":"Late"}],"channels":[],"outcome":"failed","error":"RATE_LIMITED: Discord is rate limiting POST /guilds/{guild_id}/roles. Try again in 3000 s."}');
INSERT INTO entries VALUES ('actions', 'yrpag64294d97003', 3479112005102, '{"version":1,"id":"yrpag64294d97003","at":3471336005102,"caller":"operator","who":"operator via MCP","door":"mcp","tool":"tally","arguments":{},"summary":"/tally","changes":[],"channels":[],"outcome":"unknown"}');
INSERT INTO entries VALUES ('actions', 'yrpag64584e23cc9', 3479112004996, '{"version":1,"id":"yrpag64584e23cc9","at":3471336004995,"caller":"operator","who":"operator via MCP","door":"mcp","tool":"edit_role","arguments":{"role_id":"1300000000000000021","name":"Locals"},"summary":"Edit the role @Regulars","changes":[{"target":"@Regulars","field":"name","before":"Regulars","after":"Locals"}],"channels":[],"outcome":"done","undo":{"steps":[{"tool":"edit_role","input":{"role_id":"1300000000000000021","name":"Regulars"}}],"unchanged":[{"path":"/guilds/{guild_id}/roles/1300000000000000021","fields":{"name":"Locals"}}]}}');
INSERT INTO entries VALUES ('actions', 'yrpag64bg4f851aa', 3479112004772, '{"version":1,"id":"yrpag64bg4f851aa","at":3471336004771,"caller":"member:1300000000000000013","who":"member (1300000000000000013) via a command","door":"discord","tool":"send_message","arguments":{"channel_id":"1300000000000000032","content":"nap called a tool"},"summary":"Send a message to #general","changes":[{"target":"#general","field":"content","before":null,"after":"nap called a tool"}],"channels":["1300000000000000032"],"outcome":"done","undo":{"steps":[{"tool":"delete_message","input":{"channel_id":"1300000000000000032","message_id":"8603631531170201600"}}],"unchanged":[{"path":"/channels/1300000000000000032/messages/8603631531170201600","fields":{"edited_timestamp":null}}]}}');
INSERT INTO entries VALUES ('actions', 'yrpag64dl74baae4', 3479112004696, '{"version":1,"id":"yrpag64dl74baae4","at":3471336004695,"caller":"member:1300000000000000013","who":"member (1300000000000000013) via a command","door":"discord","tool":"send_message","arguments":{"channel_id":"1300000000000000032","content":"vote called a tool"},"summary":"Send a message to #general","changes":[{"target":"#general","field":"content","before":null,"after":"vote called a tool"}],"channels":["1300000000000000032"],"outcome":"done","undo":{"steps":[{"tool":"delete_message","input":{"channel_id":"1300000000000000032","message_id":"8603631530859823104"}}],"unchanged":[{"path":"/channels/1300000000000000032/messages/8603631530859823104","fields":{"edited_timestamp":null}}]}}');
INSERT INTO entries VALUES ('ai', 'questions:2080-01-01', 3471508804852, '1');
INSERT INTO entries VALUES ('slowmode', 'message:1300000000000000036:1300000000000000013', 3471336605455, '1');
CREATE INDEX entries_by_expiry ON entries (expires) WHERE expires IS NOT NULL;
CREATE TABLE receipts (
     day INTEGER NOT NULL, id TEXT NOT NULL, result TEXT NOT NULL,
     PRIMARY KEY (day, id)
   ) WITHOUT ROWID;
INSERT INTO receipts VALUES (40177, '00mq8071n7q1a52guo0gcibjz', '1');
INSERT INTO receipts VALUES (40177, '0cad3b6b-664e-4ca6-aa8c-92f31de06867', '1');
INSERT INTO receipts VALUES (40177, '0ccno0i026d1fm62a20heyn0g', '{"id":"bda82a98-4002-479a-a71e-94ad570c2d88","at":3471337504611}');
INSERT INTO receipts VALUES (40177, '0o24psj0z6y0hhusok109vhgg', '1');
INSERT INTO receipts VALUES (40177, '0w0n5i70p6i16exfhe1ahkyjd', '1');
INSERT INTO receipts VALUES (40177, '0wzk47i1oxn1y5zq081sjn0fo', '1');
INSERT INTO receipts VALUES (40177, '158h63f0qj20766uv51yodtm5', '1');
INSERT INTO receipts VALUES (40177, '1gyth4u05cy0j2ibk91afo8by', '1');
INSERT INTO receipts VALUES (40177, '200dd37b-0e3d-4367-8138-167e72da9dbf', '{"value":"{\"version\":1,\"id\":\"yrpag64584e23cc9\",\"at\":3471336004995,\"caller\":\"operator\",\"who\":\"operator via MCP\",\"door\":\"mcp\",\"tool\":\"edit_role\",\"arguments\":{\"role_id\":\"1300000000000000021\",\"name\":\"Locals\"},\"summary\":\"Edit the role @Regulars\",\"changes\":[{\"target\":\"@Regulars\",\"field\":\"name\",\"before\":\"Regulars\",\"after\":\"Locals\"}],\"channels\":[],\"outcome\":\"done\",\"undo\":{\"steps\":[{\"tool\":\"edit_role\",\"input\":{\"role_id\":\"1300000000000000021\",\"name\":\"Regulars\"}}],\"unchanged\":[{\"path\":\"/guilds/{guild_id}/roles/1300000000000000021\",\"fields\":{\"name\":\"Locals\"}}]}}"}');
INSERT INTO receipts VALUES (40177, '3ce2214a-34f1-4b5b-94af-3cc56bf92f0a', '1');
INSERT INTO receipts VALUES (40177, 'a35d780f-936e-484c-8b5c-225497095b23', '{"value":"{\"version\":1,\"id\":\"yrpag63py171976f\",\"at\":3471336005545,\"caller\":\"member:1300000000000000012\",\"who\":\"moderator (1300000000000000012) via FXGP\",\"door\":\"fxgp\",\"tool\":\"ban_guest\",\"arguments\":{\"fxid\":\"44758f62-6d01-451b-901d-df58f4483556@bot.example\",\"lift\":false},\"summary\":\"Impose a ban on the guest 44758f62-6d01-451b-901d-df58f4483556@bot.example\",\"channels\":[],\"outcome\":\"done\"}"}');
INSERT INTO receipts VALUES (40177, 'a3a600ff-3cb4-4b80-ba24-d69081544724', '{"value":"{\"version\":1,\"id\":\"yrpag64bg4f851aa\",\"at\":3471336004771,\"caller\":\"member:1300000000000000013\",\"who\":\"member (1300000000000000013) via a command\",\"door\":\"discord\",\"tool\":\"send_message\",\"arguments\":{\"channel_id\":\"1300000000000000032\",\"content\":\"nap called a tool\"},\"summary\":\"Send a message to #general\",\"changes\":[{\"target\":\"#general\",\"field\":\"content\",\"before\":null,\"after\":\"nap called a tool\"}],\"channels\":[\"1300000000000000032\"],\"outcome\":\"done\",\"undo\":{\"steps\":[{\"tool\":\"delete_message\",\"input\":{\"channel_id\":\"1300000000000000032\",\"message_id\":\"8603631531170201600\"}}],\"unchanged\":[{\"path\":\"/channels/1300000000000000032/messages/8603631531170201600\",\"fields\":{\"edited_timestamp\":null}}]}}"}');
INSERT INTO receipts VALUES (40177, 'a758172f-aa9e-4d2d-9d0e-5de6905cefc8', '{"value":"{\"version\":1,\"id\":\"yrpag63ku401ee6d\",\"at\":3471336005729,\"caller\":\"guest:f3503055-8aae-4349-ba28-12c609ec9732@bot.example\",\"who\":\"guest anonymous (f3503055-8aae-4349-ba28-12c609ec9732@bot.example) via FXGP, with the bot''s rights\",\"door\":\"fxgp\",\"tool\":\"create_webhook\",\"arguments\":{\"channel_id\":\"1300000000000000032\",\"name\":\"FXGP\"},\"summary\":\"Create the webhook \\\"FXGP\\\" in #general\",\"changes\":[{\"target\":\"FXGP\",\"field\":\"name\",\"before\":null,\"after\":\"FXGP\"},{\"target\":\"FXGP\",\"field\":\"channel\",\"before\":null,\"after\":\"#general\"}],\"channels\":[\"1300000000000000032\"],\"outcome\":\"done\",\"undo\":{\"steps\":[{\"tool\":\"delete_webhook\",\"input\":{\"webhook_id\":\"8603631535192539136\"}}],\"unchanged\":[{\"path\":\"/webhooks/8603631535192539136\",\"fields\":{\"name\":\"FXGP\",\"channel_id\":\"1300000000000000032\"}}]}}"}');
INSERT INTO receipts VALUES (40177, 'e1517603-9e41-4118-9c1a-72d30d0b6b6e', '{"value":"{\"version\":1,\"id\":\"yrpag63kbc72b0c9\",\"at\":3471336005748,\"caller\":\"guest:f3503055-8aae-4349-ba28-12c609ec9732@bot.example\",\"who\":\"guest anonymous (f3503055-8aae-4349-ba28-12c609ec9732@bot.example) via FXGP, with the bot''s rights\",\"door\":\"fxgp\",\"tool\":\"send_webhook_message\",\"arguments\":{\"webhook_id\":\"8603631535192539136\",\"username\":\"Guest of bot.example · anonymous · f3503055\",\"content\":\"Hello\"},\"summary\":\"Send a message to #general as \\\"Guest of bot.example · anonymous · f3503055\\\"\",\"changes\":[{\"target\":\"#general\",\"field\":\"content\",\"before\":null,\"after\":\"Hello\"}],\"channels\":[\"1300000000000000032\"],\"outcome\":\"done\",\"undo\":{\"steps\":[{\"tool\":\"delete_webhook_message\",\"input\":{\"webhook_id\":\"8603631535192539136\",\"message_id\":\"8603631535280619520\"}}],\"unchanged\":[{\"path\":\"/channels/1300000000000000032/messages/8603631535280619520\",\"fields\":{\"edited_timestamp\":null}}]}}"}');
INSERT INTO receipts VALUES (40177, 'eee9c283-e6a0-410d-9ea6-350c4c4685b8', '{"value":"{\"version\":1,\"id\":\"yrpag64dl74baae4\",\"at\":3471336004695,\"caller\":\"member:1300000000000000013\",\"who\":\"member (1300000000000000013) via a command\",\"door\":\"discord\",\"tool\":\"send_message\",\"arguments\":{\"channel_id\":\"1300000000000000032\",\"content\":\"vote called a tool\"},\"summary\":\"Send a message to #general\",\"changes\":[{\"target\":\"#general\",\"field\":\"content\",\"before\":null,\"after\":\"vote called a tool\"}],\"channels\":[\"1300000000000000032\"],\"outcome\":\"done\",\"undo\":{\"steps\":[{\"tool\":\"delete_message\",\"input\":{\"channel_id\":\"1300000000000000032\",\"message_id\":\"8603631530859823104\"}}],\"unchanged\":[{\"path\":\"/channels/1300000000000000032/messages/8603631530859823104\",\"fields\":{\"edited_timestamp\":null}}]}}"}');
INSERT INTO receipts VALUES (40177, 'f64596ec-0986-4808-a901-7cc472df0a25', '{"value":"{\"version\":1,\"id\":\"yrpag63sic86a5ae\",\"at\":3471336005453,\"caller\":\"member:1300000000000000013\",\"who\":\"member (1300000000000000013) via MCP\",\"door\":\"mcp\",\"tool\":\"send_message\",\"arguments\":{\"channel_id\":\"1300000000000000036\",\"content\":\"One turn\"},\"summary\":\"Send a message to #voice\",\"changes\":[{\"target\":\"#voice\",\"field\":\"content\",\"before\":null,\"after\":\"One turn\"}],\"channels\":[\"1300000000000000036\"],\"outcome\":\"done\",\"undo\":{\"steps\":[{\"tool\":\"delete_message\",\"input\":{\"channel_id\":\"1300000000000000036\",\"message_id\":\"8603631534047494144\"}}],\"unchanged\":[{\"path\":\"/channels/1300000000000000036/messages/8603631534047494144\",\"fields\":{\"edited_timestamp\":null}}]}}"}');
INSERT INTO receipts VALUES (40177, 'f9159f39-f03d-4950-a645-95f744de7e42', '{"value":"{\"version\":1,\"id\":\"yrpag641p0135dbb\",\"at\":3471336005122,\"caller\":\"operator\",\"who\":\"operator via MCP\",\"door\":\"mcp\",\"tool\":\"create_role\",\"arguments\":{\"name\":\"Late\"},\"summary\":\"Create the role @Late\",\"changes\":[{\"target\":\"@Late\",\"field\":\"name\",\"before\":null,\"after\":\"Late\"}],\"channels\":[],\"outcome\":\"failed\",\"error\":\"RATE_LIMITED: Discord is rate limiting POST /guilds/{guild_id}/roles. Try again in 3000 s.\"}"}');
CREATE TABLE jobs (
     id TEXT PRIMARY KEY, job TEXT NOT NULL, at INTEGER NOT NULL, next_try INTEGER NOT NULL,
     attempts INTEGER NOT NULL, guild_id TEXT, user_id TEXT, payload TEXT NOT NULL
   ) WITHOUT ROWID;
INSERT INTO jobs VALUES ('bda82a98-4002-479a-a71e-94ad570c2d88', 'ring', 3471337504611, 3471337504611, 0, '1300000000000000001', '1300000000000000013', '{"channel_id":"1300000000000000032","since":{"$":"date","v":1000}}');
CREATE INDEX jobs_by_next_try ON jobs (next_try);

-- object {"name":"user:1300000000000000013","alarm":"2080-01-01T13:00:05.000Z","kv":{}}
CREATE TABLE schema_version (version INTEGER PRIMARY KEY);
INSERT INTO schema_version VALUES (1);
CREATE TABLE entries (
     space TEXT NOT NULL, key TEXT NOT NULL, expires INTEGER, value TEXT NOT NULL,
     PRIMARY KEY (space, key)
   ) WITHOUT ROWID;
INSERT INTO entries VALUES ('', 'whose', NULL, '"user"');
INSERT INTO entries VALUES ('ai', 'questions:2080-01-01', 3471508804851, '1');
INSERT INTO entries VALUES ('ai', 'turns:1300000000000000032', 3471339604904, '{"version":1,"exchanges":[{"question":"Name a colour","answer":"Teal."}]}');
CREATE INDEX entries_by_expiry ON entries (expires) WHERE expires IS NOT NULL;
CREATE TABLE receipts (
     day INTEGER NOT NULL, id TEXT NOT NULL, result TEXT NOT NULL,
     PRIMARY KEY (day, id)
   ) WITHOUT ROWID;
INSERT INTO receipts VALUES (40177, '15368596-9701-401a-965d-0e9f8d2818be', '1');
INSERT INTO receipts VALUES (40177, '383b0a1b-8082-457b-9e05-4ec577da4b20', '{"value":"{\"version\":1,\"exchanges\":[{\"question\":\"Name a colour\",\"answer\":\"Teal.\"}]}"}');
CREATE TABLE jobs (
     id TEXT PRIMARY KEY, job TEXT NOT NULL, at INTEGER NOT NULL, next_try INTEGER NOT NULL,
     attempts INTEGER NOT NULL, guild_id TEXT, user_id TEXT, payload TEXT NOT NULL
   ) WITHOUT ROWID;
CREATE INDEX jobs_by_next_try ON jobs (next_try);
