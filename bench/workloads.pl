# The benchmark's workloads. Each entry maps an engine to a builder that returns
# a sub serving one whole request: create, fill, render, destroy.
# A builder returns nothing if the build at hand lacks what it needs.
# Every engine of one workload must produce the same bytes.
use strict;
use warnings;
use File::Basename qw(dirname);
use File::Spec;

my $dir = File::Spec->rel2abs(dirname(__FILE__)) . '/templates/';

sub rows {
    my ($count) = @_;
    return map { +{ id => $_, name => "Product number $_", price => sprintf('%.2f', $_ * 1.37),
                    owner => "user$_\@example.org", sale => $_ % 3 ? 0 : 1 } } 1 .. $count;
}
my %site = (title => 'Spring catalogue', user => 'jsmith', signed_in => 1, year => 2026,
            map { ("note$_" => "Remark $_ about delivery and returns.") } 1 .. 8);
my @short  = rows(25);
my @long   = rows(1000);
my @groups = map { +{ group => "Group $_", items => [ rows(20) ] } } 1 .. 50;
my $letter = join '', "Dear <!--#echo \$user-->,\n", map { "$_. <!--#echo \$note$_--> Thank you.\n" } 1 .. 8;

sub context { my $c = Text::Tmpl->new; $c->set_dir($dir); $c->set_strip(0); return $c }
sub filled {
    my $c = context();
    $c->set_values(\%site);
    $c->loop_iteration('rows')->set_values($_) for @{ +shift };
    return $c;
}

sub xslate {
    my ($type, $name, $data) = @_;
    require Text::Xslate;
    require File::Temp;
    my $tx = Text::Xslate->new(path => [$dir], type => $type, cache => 1,
                               cache_dir => File::Temp::tempdir(CLEANUP => 1));
    return sub { $tx->render("$name.tx", $data) };
}

# The peers get the data as it stands, with their caches warm: their best case.
sub with_peers {
    my ($name, $data) = @_;
    return (
        one_call => sub { sub { my $c = context(); $c->set_data($data); $c->parse_file("$name.tmpl") } },
        xslate   => sub { xslate(text => $name, $data) },
        htpro => sub {
            require HTML::Template::Pro;
            sub {
                my $t = HTML::Template::Pro->new(filename => "$name.ht", path => [$dir], case_sensitive => 1);
                $t->param($data);
                scalar $t->output;    # in void context it would print
            };
        },
    );
}

# A quarter of the names and a tenth of the owners need escaping.
sub table_to_escape {
    my @rows = rows(1000);
    $_->{name}  = qq{Tom & Jerry's 12" product $_->{id}} for grep { $_->{id} % 4 == 0 } @rows;
    $_->{owner} = "User $_->{id} <$_->{owner}>"          for grep { $_->{id} % 10 == 0 } @rows;
    return { %site, title => 'Spring & summer catalogue', rows => \@rows };
}

# A script that asks for a translation first, in a folder with this many other files.
sub fallback {
    my ($count) = @_;
    require File::Temp;
    my $folder = File::Temp::tempdir(CLEANUP => 1);
    for my $name ('letter', map { "page$_" } 1 .. $count) {
        open my $file, '>', "$folder/$name.tmpl" or die "$folder: $!\n";
        print {$file} 'Dear <!--#echo $user-->';
        close $file or die "$folder: $!\n";
    }
    return sub {
        my $c = Text::Tmpl->new;
        $c->set_dir("$folder/");
        $c->set_value(user => $site{user});
        $c->parse_file('letter.de.tmpl') // $c->parse_file('letter.tmpl');
    };
}

return {
    letter => { tmpl => sub { sub { my $c = Text::Tmpl->new; $c->set_values(\%site); $c->parse_string($letter) } } },
    page   => { tmpl => sub { sub { filled(\@short)->parse_file('page.tmpl') } },
                with_peers(page => { %site, rows => \@short }) },
    table  => { tmpl => sub { sub { filled(\@long)->parse_file('table.tmpl') } },
                with_peers(table => { %site, rows => \@long }) },
    nested => {
        tmpl => sub { sub {
            my $c = context();
            for my $group (@groups) {
                my $g = $c->loop_iteration('groups');
                $g->set_value(group => $group->{group});
                for my $item (@{ $group->{items} }) {
                    my $i = $g->loop_iteration('items');
                    $i->set_value(name  => $item->{name});
                    $i->set_value(price => $item->{price});
                }
            }
            $c->parse_file('nested.tmpl');
        } },
        with_peers(nested => { groups => \@groups }),
    },
    handlers => { tmpl => sub {
        my $upper = sub { uc $_[2] };
        my $even  = sub { $_[0]->context_output_contents($_[2] % 2 ? 0 : 1) };
        sub {
            my $c = filled([ @long[ 0 .. 199 ] ]);
            $c->register_simple(upper => $upper);
            $c->register_pair(0, 'even', 'endeven', $even);
            $c->parse_file('handlers.tmpl');
        };
    } },
    rerender => { tmpl => sub { my $c = filled(\@long); sub { $c->parse_file('table.tmpl') } } },

    # A new template on every request. It has no loop, so reading it is most of the work.
    unseen => { tmpl => sub {
        my $text = join '', map {
            my $note = 'note' . ($_ % 8 + 1);
            "<p>$_. <!--#echo \$$note--><!--#if \$signed_in--> Ask us, <!--#echo \$user-->.<!--#endif--></p>\n"
        } 1 .. 20;
        my $serial = 0;
        sub {
            my $c = Text::Tmpl->new;
            $c->set_values(\%site);
            $c->parse_string('Reference ' . ++$serial . "\n$text");
        };
    } },

    # The page, with a value in each row that holds tags and was never seen before.
    tagged => { tmpl => sub {
        my $serial = 0;
        sub {
            my $c = context();
            $c->set_values(\%site);
            for my $row (@short) {
                my $r = $c->loop_iteration('rows');
                $r->set_values($row);
                $r->set_value(name => 'Lot ' . ++$serial . '<!--#if $sale--> for <!--#echo $user--><!--#endif-->');
            }
            $c->parse_file('page.tmpl');
        };
    } },

    missing => { tmpl => sub { fallback(100) } },
    crowded => { tmpl => sub { fallback(5000) } },

    # The page under other delimiters, which are not known while the tree is filled.
    comments => { tmpl => sub { sub {
        my $c = filled(\@short);
        $c->set_dir("${dir}comments/");
        $c->set_delimiters('<!--', '-->');
        $c->parse_file('page.tmpl');
    } } },

    # The table, with each engine's own HTML escaping.
    escaped => {
        one_call => sub {
            return if !Text::Tmpl->can('set_options');
            my $data = table_to_escape();
            sub {
                my $c = context();
                $c->set_options(escape => 'html');
                $c->set_data($data);
                $c->parse_file('table.tmpl');
            };
        },
        xslate => sub { xslate(html => 'table', table_to_escape()) },
    },

    # A whole process, with the copy of the module that this one has loaded.
    cgi => { tmpl => sub {
        my @command = ($^X, '-I' . dirname(dirname($INC{'Text/Tmpl.pm'})), "$dir../page.cgi", $dir);
        sub {
            open my $process, '-|', @command or die "$^X: $!\n";
            my $page = do { local $/ = undef; <$process> };
            close $process or die "page.cgi failed\n";
            $page;
        };
    } },
};
