# The three treatments of tags in data.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestOptions qw(with_options gives warnings_of);

enter_temp_dir();
write_file('part.tmpl', 'part:[echo $a]');
write_file('notes.txt', 'notes');

sub treating {
    my ($treatment) = @_;
    my $context = with_options(
        { values => $treatment },
        a     => 'A',
        tag   => '[echo $a]',
        part  => '[include "part.tmpl"]',
        notes => '[include "notes.txt"]',
    );
    $context->register_simple(same => sub { $_[2] });
    return $context;
}

subtest expand => sub {
    gives treating('expand'), '[echo $tag] [same $tag] [echo $part]', 'A A part:A';
    my $warnings = warnings_of(sub { gives treating('expand'), '([echo $notes])', '()' });
    like "@{$warnings}", qr/notes\.txt.*values => 'trusted'/, 'the warning names the way out';
};

subtest trusted => sub {
    my $warnings =
      warnings_of(sub { gives treating('trusted'), '[echo $tag] [echo $notes] [same $notes]', 'A notes notes' });
    is_deeply $warnings, [], 'no warning';
};

subtest text => sub {
    gives treating('text'), '[echo $tag] [same $tag] [echo $part]', '[echo $a] [echo $a] [include "part.tmpl"]';
    gives treating('text'), '[include "part.tmpl"] [include "notes.txt"]', 'part:A notes',
      "the template's includes work";

    my $context = treating('text');
    $context->set_delimiters('{{', '}}');
    gives $context, '{{echo "{{echo $a}" "}"}}',     'A',          "the template's own strings are still expanded";
    gives $context, '{{echo "{{echo " $a "}" "}"}}', '{{echo A}}', '... unless a variable has a part in them';
};

done_testing;
