# In a view, a line of white space and silent tags vanishes.
use strict;
use warnings;

use FindBin qw($Bin);
use lib "$Bin/../lib";
use Test::More;
use TestContext qw(enter_temp_dir write_file);
use TestView    qw(shows);

enter_temp_dir();
write_file('part.tmpl',   "[if 1]\npart\n[endif]\n");
write_file('layout.tmpl', "<\n  [section \"a\"]\n  old\n  [endsection]\n[section \"content\"][endsection]\n>\n");

my @CASES = (
    "Name: [\$v]\n  [if \$v]\r\n  b\n  [endif]  \nEnd\n"        => "Name: a\n  b\nEnd\n",
    "[if 0]\nx\n\t[elsif 0]\ny\n [else] \nz\n[endif]"           => "z\n",
    "[loop \$xs]\n- [\$item]\n[else]\nnone\n[endloop]\n"        => "- 1\n- 2\n",
    " [if 1] [set a=1]\t[if 1]\nx\n[endif][endif] \n"           => "x\n",
    "[if 1]x[endif]\n"                                          => "x\n",
    "[if 0]x[endif]\n"                                          => "\n",
    "a [if 1]\nb\n[endif] c\n"                                  => "a \nb\n c\n",
    "\n\n[set a=1]\n\n \n"                                      => "\n\n\n \n",
    "  [\$none]\n"                                              => "  \n",
    "  [if 1][\$v][endif]\n"                                    => "  a\n",
    "[if 1\n  and 1]\nx\n[endif]\n"                             => "x\n",
    "a\n  [comment]one line[endcomment]\nb\n"                   => "a\nb\n",
    "a\n[comment]\nmany\nlines\n[endcomment]\nb\n"              => "a\nb\n",
    "a [comment]\nx\n[endcomment]\nb\n"                         => "a \nb\n",
    "[block \"b\"]\nx\n[endblock]\n[include \"b\"]\n"           => "x\n\n",
    "[include \"part.tmpl\"]\n"                                 => "part\n\n",
    "[value \$v]\ndummy\n[endvalue]\n"                          => "a\n",
    "[if 1]\rx[endif]"                                          => "\rx",
    "x\n  [if 1][endif]  "                                      => "x\n",
    "\x{a0}[if 1]\nx[endif]"                                    => "\x{a0}\nx",
    "[extends \"layout.tmpl\"]\n[section \"a\"]\n new\n[parent]\n[endsection]\nbody\n" => "<\n new\n  old\n\nbody\n>\n",
);
while (my ($template, $page) = splice @CASES, 0, 2) {
    shows $template, { v => 'a', xs => [ 1, 2 ] }, $page;
}
shows "[t]\n", {}, "\n", tags => { t => sub { q{} } };

done_testing;
