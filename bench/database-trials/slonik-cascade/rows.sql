create schema blog;
create table blog.posts (id serial primary key, title text, words tsvector generated always as (to_tsvector('english', title)) stored);
create table blog.comments (id serial primary key, post_id int references blog.posts on delete cascade, body text);
insert into blog.posts (title) values ('Sailing home'), ('Buy pills');
insert into blog.comments (post_id, body) values (1, 'Lovely'), (2, 'Spam?');
