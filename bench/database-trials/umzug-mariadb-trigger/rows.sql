insert into polls (question, state) values ('Tabs?', 'open');
insert into votes (poll_id) values (1), (1);
