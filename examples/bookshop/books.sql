create table books (id integer primary key, title text, author text, year integer, cents integer, copies integer, added text, note text);

insert into books (title, author, year, cents, copies, added, note) values
    ('Beowulf',                           null,                  null,    950, 1, '2025-11-03', null),
    ('Alice''s Adventures in Wonderland', 'Lewis Carroll',       1865, 124900, 1, '2026-02-14', 'An early printing in red cloth.
The spine is faded; pages 3 & 4 are loose.'),
    ('Jane Eyre',                         'Charlotte Brontë',    1847,   1250, 0, '2025-09-21', null),
    ('Villette',                          'Charlotte Brontë',    1853,    875, 2, '2026-01-05', null),
    ('Wuthering Heights',                 'Emily Brontë',        1847,   1100, 3, '2026-03-02', null),
    ('Les Misérables',                    'Victor Hugo',         1862,   3400, 1, '2025-12-12', 'In two volumes.'),
    ('Pride & Prejudice',                 'Jane Austen',         1813,    799, 4, '2025-10-30', null),
    ('Emma',                              'Jane Austen',         1815,    799, 2, '2025-10-30', null),
    ('Persuasion',                        'Jane Austen',         1817,    650, 0, '2026-01-19', null),
    ('The Time Machine',                  'H. G. Wells',         1895,    500, 5, '2026-02-27', null),
    ('The War of the Worlds',             'H. G. Wells',         1898,   1525, 1, '2025-08-08', null),
    ('Middlemarch',                       'George Eliot',        1872,   1800, 2, '2026-03-16', null),
    ('Moby-Dick',                         'Herman Melville',     1851,   2250, 1, '2025-07-25', null),
    ('Frankenstein',                      'Mary Shelley',        1818,    925, 3, '2025-10-31', null),
    ('Dracula',                           'Bram Stoker',         1897,    925, 2, '2025-10-31', null),
    ('Great Expectations',                'Charles Dickens',     1861,   1050, 6, '2026-01-28', null),
    ('Bleak House',                       'Charles Dickens',     1853,   1975, 1, '2025-12-01', null),
    ('Germinal',                          'Émile Zola',          1885,   1375, 2, '2026-02-03', null),
    ('Kim',                               'Rudyard Kipling',     1901,    425, 1, '2026-03-09', null);
