# Prints what HTML::Template does in random cases, one line each, whichever HTML::Template is loaded.
#   perl cases.pl FIRST_SEED LAST_SEED [show]
use strict;
use warnings;

use Data::Dumper;
use File::Path qw(make_path);
use File::Temp ();
use FindBin;
use HTML::Template;
use lib "$FindBin::Bin/lib";
use RandomCase qw(random_case chance pick);

my ($first, $last, $shows) = @ARGV;

package Subclass::Plain {
    use parent -norequire, 'HTML::Template';
}

package Subclass::Output {
    use parent -norequire, 'HTML::Template';
    sub output { my ($self, @arguments) = @_; return '[' . ($self->SUPER::output(@arguments) // q{}) . ']' }
}

package Subclass::Param {
    use parent -norequire, 'HTML::Template';

    sub param {
        my ($self, @arguments) = @_;
        return $self->SUPER::param(@arguments) if @arguments != 1 || ref $arguments[0] ne 'HASH';
        return $self->SUPER::param({ map { defined && !ref && /word/ ? "($_)" : $_ } %{ $arguments[0] } });
    }
}

package Associate {
    sub param { my ($self, $name) = @_; return defined $name ? $self->{$name} : sort keys %{$self} }
}

# Shows the characters, and the flag.
sub shown {
    my ($text) = @_;
    return 'undef' if !defined $text;
    $text =~ s/0x[[:xdigit:]]+/ADDRESS/g;
    return (utf8::is_utf8($text) ? 'wide:' : q{}) . $text =~ s/([^ -~])/sprintf '\\x{%X}', ord $1/ger;
}

# Leaves out what is meant to differ, or depends on the order of a hash.
sub failure {
    my ($message, $case, $is_in_hash_order) = @_;
    $message =~ s/\n.*//s;
    $message =~ s/ at \S+\.p[lm] line \d+.*//;
    $message =~ s/ at \S+ : (?:line )?\d+// if grep { /tmpl_include/i } values %{ $case->{files} };
    $message =~ s/HTML::Template\S* : attempt to set.*/a bad parameter/i if $is_in_hash_order;
    $message =~ s/.*(?:Not an ARRAY reference|as a TMPL_VAR, TMPL_IF).*/a loop with a variable's name/;
    $message =~
      s/(?:HTML::Template->output\(\) : )?(?:Not a SCALAR ref|Can't call method "param" on an undef|a TMPL_VAR has the).*/a variable with a loop's name/;
    $message =~ s/(?:Undefined subroutine \S+::croak|HTML::Template->output: TMPL_LOOP code).*/lazy rows are no array/;
    utf8::downgrade($message, 1);
    return 'died: ' . shown($message);
}

sub source {
    my ($text) = @_;
    return (filename => pick('page.tmpl', 'first/page.tmpl', './first//page.tmpl')) if chance(0.5);
    utf8::upgrade($text)                                                            if chance(0.25);
    open my $handle, '<', 'first/page.tmpl' or die "first/page.tmpl: $!\n";    ## no critic (RequireBriefOpen)
    return @{ pick([ scalarref => \$text ], [ arrayref => [ split /^/, $text ] ], [ filehandle => $handle ]) };
}

# Below the page's own names, a repeated loop may give a name two kinds, and `name` then picks by chance.
sub structure {
    my ($template, @path) = @_;
    my @parts;
    for my $name (sort(@path ? $template->query(loop => \@path) : $template->param)) {
        utf8::downgrade($name, 1);
        my $inside = eval { '(' . structure($template, @path, $name) . ')' } // q{};
        push @parts, shown($name) . (@path ? q{} : ':' . $template->query(name => $name)) . $inside;
    }
    return "@parts";
}

sub page {
    my ($template) = @_;
    return $template->output if chance(0.8);
    open my $handle, pick('>', '>:utf8'), \my $printed or die "memory: $!\n";
    local $\ = pick(undef, undef, '|');
    my $result = eval { $template->output(print_to => $handle) // 'printed' } // 'failed';
    close $handle;
    return "$result " . ($printed // q{});
}

sub run_case {
    my ($case, @steps) = @_;
    my %options = %{ $case->{options} };
    local $RandomCase::CALLS = 0;
    local %ENV               = (%ENV, chance(0.2) ? (HTML_TEMPLATE_ROOT => 'root') : ());
    $options{associate} = [ map { bless { A => $_, title => 'associated', c => undef }, 'Associate' } 0 .. rand 2 ]
      if chance(0.15);
    my $class    = chance(0.8) ? 'HTML::Template' : pick(map { "Subclass::$_" } qw(Plain Output Param));
    my @source   = source($case->{files}{'first/page.tmpl'});
    my $template = eval { $class->new(@source, %options) } or return 'new ' . failure($@, $case);
    push @steps, structure($template);

    my $names = sub {
        my @path = @_;
        @path ? eval { $template->query(loop => \@path) } : $template->param;
    };
    my $keeps_to_names = !exists $options{die_on_bad_params} || chance(0.3);
    for (0 .. ($options{associate} && $options{global_vars} ? 0 : rand 2)) {
        my @pairs = $case->{data}->(
            $keeps_to_names
            ? sub {
                reverse sort grep { defined } $names->(@_);
              }
            : ()
        );
        my $is_hash = chance(0.3);
        print Data::Dumper->new([ $class, $source[0], $ENV{HTML_TEMPLATE_ROOT}, \@pairs ])->Useqq(1)->Indent(0)->Dump,
          "\n"
          if $shows;
        $template->clear_params if chance(0.3);
        eval { $template->param($is_hash ? {@pairs} : @pairs); 1 }
          or return (@steps, 'param ' . failure($@, $case, $is_hash));
        my $page = eval { page($template) } // return (@steps, 'output ' . failure($@, $case, 1));
        push @steps, shown($page), "$RandomCase::CALLS calls";
        last if $page =~ /\Afailed/;
    }
    return @steps;
}

my $site = File::Temp->newdir;
chdir $site or die "$site: $!\n";
make_path(qw(first second root/first));
local $SIG{__WARN__} = sub { };

for my $seed ($first .. $last) {
    srand $seed;
    my $case = random_case();
    print Data::Dumper->new([$case])->Useqq(1)->Indent(1)->Sortkeys(1)->Dump if $shows;
    while (my ($path, $bytes) = each %{ $case->{files} }) {
        open my $file, '>:raw', $path or die "$path: $!\n";
        print {$file} $bytes;
        close $file or die "$path: $!\n";
    }

    # The later rounds may find the template in a cache.
    print "$seed: ", join(' | ', map { run_case($case) } 1 .. 3), "\n";
    unlink keys %{ $case->{files} };
}
chdir q{/};
