package Catalogue;

# Builds the catalogue's page, for CGI, mod_perl or PSGI. It uses only what Text::Tmpl 0.33 had.
use strict;
use warnings;

use File::Basename qw(dirname);
use File::Spec;
use Text::Tmpl;

# Text::Tmpl puts this in front of a file's name as it is, so it ends in a slash.
my $TEMPLATE_DIR = dirname(dirname(File::Spec->rel2abs(__FILE__))) . '/';

# A real shop would ask its database.
my @DEPARTMENTS = (
    {
        name     => 'Digging & planting',
        products => [
            { code => 'D-101', name => 'Steel border spade', cents => 4250, stock => 18, rating => 5 },
            { code => 'D-114', name => 'Ash-handled fork',   cents => 3900, stock => 2,  rating => 4 },
            { code => 'D-130', name => 'Bulb planter, 3"',   cents => 1295, stock => 0,  rating => 3 },
        ],
    },
    {
        name     => 'Watering',
        products => [
            { code => 'W-205', name => 'Steel watering can', cents => 2800, stock => 31, rating => 4 },
            { code => 'W-240', name => 'Soaker hose, 15 m',  cents => 1905, stock => 7,  rating => 0 },
        ],
    },
);

my %ENTITY = ('&' => '&amp;', '<' => '&lt;', '>' => '&gt;', '"' => '&quot;', q{'} => '&#39;');

# <!--#html $text-->. A tag's result is read as a template, so escaping "<" also stops a visitor's tags.
sub html_tag {
    my (undef, undef, $text) = @_;
    return ($text // '') =~ s/([&<>"'])/$ENTITY{$1}/gr;
}

# <!--#price $cents-->
sub price_tag {
    my (undef, undef, $cents) = @_;
    return sprintf '&euro;%d.%02d', $cents / 100, $cents % 100;
}

# <!--#repeat $count-->...<!--#endrepeat-->. A body prints once for its scope and once for each peer.
sub repeat_pair {
    my ($scope, undef, $count) = @_;
    $scope->context_output_contents($count > 0 ? 1 : 0);
    $scope->context_add_peer for 2 .. $count;
    return;
}

sub search_words {
    my ($query_string) = @_;
    my ($words)        = ($query_string // '') =~ /(?:^|[&;])q=([^&;]*)/ or return '';
    return $words =~ tr/+/ /r =~ s/%([[:xdigit:]]{2})/chr hex $1/ger;
}

# Adds the departments that have a product to show, and returns the number of products.
sub add_departments {
    my ($page, $search) = @_;
    my $shown = 0;
    for my $department (@DEPARTMENTS) {
        my @products = grep { index(lc $_->{name}, lc $search) >= 0 } @{ $department->{products} } or next;
        my $section  = $page->loop_iteration('departments');
        $section->set_value(department => $department->{name});
        $section->loop_iteration('products')->set_values($_) for @products;
        $shown += @products;
    }
    return $shown;
}

# Returns the page, as bytes, for a request's query string.
sub page {
    my ($query_string) = @_;
    my $search = search_words($query_string);

    my $page = Text::Tmpl->new;
    $page->set_dir($TEMPLATE_DIR);
    $page->register_simple(html  => \&html_tag);
    $page->register_simple(price => \&price_tag);
    $page->register_pair(0, 'repeat', 'endrepeat', \&repeat_pair);

    $page->set_values({ title => 'Garden tools', search => $search });
    $page->set_value(shown => add_departments($page, $search));
    return $page->parse_file('catalogue/page.tmpl') // die 'catalogue: ', Text::Tmpl::strerror(), "\n";
}

1;
