create table books (title text, author text, year integer, copies integer);

insert into books values
    ('Beowulf',                          null,                 null, 1),
    ('Alice''s Adventures in Wonderland', 'Lewis Carroll',     1865, 3),
    ('Jane Eyre',                        'Charlotte Brontë',   1847, 0),
    ('Villette',                         'Charlotte Brontë',   1853, 2),
    ('Les Misérables',                   'Victor Hugo',        1862, 1),
    ('Pride & Prejudice',                'Jane Austen',        1813, 4),
    ('The Time Machine',                 'H. G. Wells',        1895, 0);
