create table votes (id int auto_increment primary key, poll_id int, foreign key (poll_id) references polls (id));
create trigger count_vote after insert on votes for each row update polls set total = total + 1 where id = new.poll_id;
