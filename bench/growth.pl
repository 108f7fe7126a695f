# Workloads that grow in one dimension. Each has its smallest size, and a builder that takes a size and
# returns a sub serving one whole request. The sizes are small where 0.33 takes quadratic time.
use strict;
use warnings;

my $serial = 0;

# A number in front keeps a cache from hiding what it costs to read the template.
sub render_unseen {
    my ($context, $template) = @_;
    return $context->parse_string(++$serial . $template);
}

sub with_rows {
    my ($count) = @_;
    my $c = Text::Tmpl->new;
    for my $id (1 .. $count) {
        my $row = $c->loop_iteration('rows');
        $row->set_value(id   => $id);
        $row->set_value(name => "Product number $id");
    }
    return $c;
}

my $list = qq{<!--#loop "rows"--><li><!--#echo \$id-->: <!--#echo \$name--></li>\n<!--#endloop-->};

sub rows_request {
    my ($size) = @_;
    return sub { with_rows($size)->parse_string($list) };
}

sub variables_request {
    my ($size)   = @_;
    my $template = join ' ', map { "<!--#echo \$variable$_-->" } 1 .. $size;
    return sub {
        my $c = Text::Tmpl->new;
        $c->set_value("variable$_" => "value $_") for 1 .. $size;
        return render_unseen($c, $template);
    };
}

sub loop_names_request {
    my ($size)   = @_;
    my $template = join ' ', map { qq{<!--#loop "loop$_"--><!--#echo \$id--><!--#endloop-->} } 1 .. $size;
    return sub {
        my $c = Text::Tmpl->new;
        $c->loop_iteration("loop$_")->set_value(id => $_) for 1 .. $size;
        return render_unseen($c, $template);
    };
}

sub with_user {
    my $c = Text::Tmpl->new;
    $c->set_value(user => 'jsmith');
    return $c;
}

sub tags_request {
    my ($size) = @_;
    my $template = '<!--#if $user-->, <!--#echo $user--><!--#endif--> <!--#echo "and"-->' x ($size / 4);
    return sub { render_unseen(with_user(), $template) };
}

sub bytes_request {
    my ($size)   = @_;
    my $line     = "<p>Prices include tax &amp; <b>delivery</b>.</p>\n";
    my $template = '<!--#if $user-->' . $line x ($size / length $line) . '<!--#echo $user--><!--#endif-->';
    return sub { render_unseen(with_user(), $template) };
}

sub fetches_request {
    my ($size) = @_;
    return sub {
        my $c = with_rows($size);
        $c->fetch_loop_iteration('rows', $_)->set_value(name => "Fetched $_") for 0 .. $size - 1;
        return $c->parse_string($list);
    };
}

return {
    rows       => { size => 5000,    builder => \&rows_request },
    variables  => { size => 2000,    builder => \&variables_request },
    loop_names => { size => 2000,    builder => \&loop_names_request },
    tags       => { size => 5000,    builder => \&tags_request },
    bytes      => { size => 500_000, builder => \&bytes_request },
    fetches    => { size => 2000,    builder => \&fetches_request },
};
