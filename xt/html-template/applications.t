# Debian's ikiwiki, CGI::Application and subclasses of HTML::Template run unchanged, with the same results.
# HTML_TEMPLATE_FOLDERS may name more folders of templates to fill, separated by colons.
use strict;
use warnings;

use File::Path qw(remove_tree);
use File::Temp ();
use FindBin    qw($Bin);
use lib "$Bin/lib", "$Bin/../lib";
use Test::More;

use BothWays qw(needs theirs ours same_lines);
use Command  qw(succeeds_in);
use Files    qw(read_file write_file);
use Wiki     qw(write_wiki ikiwiki_arguments);

needs(qw(IkiWiki CGI::Application HTML::Template::Expr));

my $dir = File::Temp->newdir;
local @ENV{qw(PERL_HASH_SEED PERL_PERTURB_KEYS)} = (1, 0);

subtest ikiwiki => sub {
    write_wiki($dir, 30);
    is theirs($dir, ikiwiki_arguments('theirs')), q{}, 'the original builds the site';
    remove_tree("$dir/source/.ikiwiki");
    is ours($dir, ikiwiki_arguments('ours')), q{}, 'so do we';
    succeeds_in('every file is the same', $dir, qw(diff -r theirs ours));
    like read_file("$dir/ours/posts/post7/index.html"), qr/Bo%20%26%20%E9%207, ageless/,
      "a page has the wiki's own template";
};

my @folders = ('/usr/share/ikiwiki/templates', split /:/, $ENV{HTML_TEMPLATE_FOLDERS} // q{});
my @pages   = same_lines('real templates, filled with made-up data', "$Bin/fill.pl", @folders);
cmp_ok scalar(grep { !/: died/ } @pages), '>', 500, 'and most of them make a page';

write_file("$dir/start.html",
    '<TMPL_VAR who ESCAPE=HTML>: <TMPL_LOOP items><TMPL_VAR __counter__>.<TMPL_VAR name> </TMPL_LOOP>');
my $application = <<'PERL';
package App;
use base 'CGI::Application';
sub setup { $_[0]->run_modes(['start']); $_[0]->tmpl_path('.') }
sub start {
    my ($self) = @_;
    my $template = $self->load_tmpl(undef, associate => $self->query, loop_context_vars => 1, cache => 1);
    $template->param(items => [ map { { name => $_ } } qw(soup pie) ]);
    return $template->output . $INC{'HTML/Template.pm'};
}
@ENV{qw(REQUEST_METHOD QUERY_STRING)} = ('GET', 'who=Ann+%26+Bo');
App->new->run;
PERL
like ours($dir, '-e', $application), qr{\r\n\r\nAnn &amp; Bo: 1\.soup 2\.pie /.*/Text/Tmpl/},
  "CGI::Application's load_tmpl";

write_file("$dir/sums.tmpl", '<TMPL_LOOP rows><TMPL_VAR EXPR="a * factor"> </TMPL_LOOP>');
my $expressions = <<'PERL';
use HTML::Template::Expr;
for my $factor (2, 3) {
    my $template = HTML::Template::Expr->new(filename => 'sums.tmpl', cache => 1);
    $template->param(factor => $factor, rows => [ { a => 1 }, { a => 5 } ]);
    print $template->output;
}
print ref HTML::Template->new(scalarref => \'')->{param_map};
PERL
is ours($dir, '-we', $expressions), '2 10 3 15 HTML::Template::NoInternals',
  'HTML::Template::Expr gets the original, and others do not';

done_testing;
