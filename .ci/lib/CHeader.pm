package CHeader;

# Reads the plain C that an ABI's header is written in.
#
# A type is a hash. Its `kind` is one of:
#   name                  `name`: a type of C's own, or one whose inside is not shown
#   pointer, array        `to`, and an array's `length`
#   struct, union         `members`: pairs of a name and a type
#   function              `members` for its parameters, and `result`
#   enum                  `members`: pairs of a name and a value
# Any of them may have `is_const`.
use strict;
use warnings;

use File::Temp ();

sub new {
    my ($class, $text) = @_;
    my $self = bless { types => {}, tags => {}, functions => {}, enums => [] }, $class;
    $self->{tokens} = [ _preprocess($text) =~ /\w+|\S/g ];
    while (@{ $self->{tokens} }) {
        my $table = $self->_take('typedef') ? 'types' : 'functions';
        my $base  = $self->_base;
        next if $self->_take(';');
        my ($name, $type) = $self->_declarator($base);
        $self->_expect(';');
        $self->{$table}{$name} = $type;
    }
    return $self;
}

sub function       { my ($self, $name) = @_; return $self->{functions}{$name} }
sub function_names { my ($self) = @_; my @names = sort keys %{ $self->{functions} }; return @names }
sub enums          { my ($self) = @_; return @{ $self->{enums} } }

# The type behind any names for it. cbindgen writes a small enum as an enum and an integer of one name.
sub resolve {
    my ($self, $type) = @_;
    return $type if $type->{kind} ne 'name';
    my ($alias, $tagged) = map { $self->{$_}{ $type->{name} } } qw(types tags);
    return { %{$tagged}, is_const => $type->{is_const}, stored_as => $alias && $alias->{name} } if $tagged;
    return $type if !$alias || ($alias->{name} // q{}) eq $type->{name};
    return { %{ $self->resolve($alias) }, is_const => $type->{is_const} };
}

sub _preprocess {
    my ($text) = @_;
    my $file = File::Temp->new;
    print {$file} $text =~ s/^#\s*include.*//mgr;
    close $file or die "$file: $!\n";
    open my $output, '-|', qw(cc -E -P -x c -DpTHX=void -DpTHX_=), "$file" or die "cc: $!\n";
    my $plain = do { local $/ = undef; <$output> };
    close $output or die "cc cannot read a header\n";
    return $plain;
}

sub _peek { my ($self) = @_; return $self->{tokens}[0] // die "a header ends too soon\n" }
sub _next { my ($self) = @_; $self->_peek; return shift @{ $self->{tokens} } }
sub _take { my ($self, $token) = @_; return $self->_peek eq $token && $self->_next }

sub _expect {
    my ($self, $token) = @_;
    return $self->_take($token) || die "expected $token in a header, before: @{[ splice @{ $self->{tokens} }, 0, 12 ]}\n";
}

sub _base {
    my ($self)   = @_;
    my $is_const = $self->_take('const');
    my $word     = $self->_next;
    return { kind => 'name', name => $word, is_const => $is_const } if $word !~ /\A(?:struct|union|enum)\z/;
    my $tag = $self->_peek eq '{' ? undef : $self->_next;
    return { kind => 'name', name => $tag, is_const => $is_const } if !$self->_take('{');
    my $type = { kind => $word, members => [ $word eq 'enum' ? $self->_enumerators : $self->_fields ] };
    push @{ $self->{enums} }, $type if $word eq 'enum';
    $self->{tags}{$tag} = $type if defined $tag;
    return $type;
}

sub _enumerators {
    my ($self) = @_;
    my ($value, @enumerators) = (0);
    while (!$self->_take('}')) {
        my $name = $self->_next;
        $value = $self->_next if $self->_take('=');
        push @enumerators, [ $name, $value++ ];
        $self->_take(',');
    }
    return @enumerators;
}

sub _fields {
    my ($self) = @_;
    my @fields;
    while (!$self->_take('}')) {
        my $base = $self->_base;
        do { push @fields, [ $self->_declarator($base) ] } while $self->_take(',');
        $self->_expect(';');
    }
    return @fields;
}

# A name, which may be empty, and its type.
sub _declarator {
    my ($self, $type) = @_;
    $type = { kind => 'pointer', to => $type, is_const => $self->_take('const') } while $self->_take('*');
    my $is_pointer = $self->_take('(') && $self->_expect('*');
    my $name       = $self->_peek =~ /\w/ ? $self->_next : q{};
    $self->_expect(')') if $is_pointer;
    if ($self->_take('[')) {
        $type = { kind => 'array', to => $type, length => q{}, is_const => $type->{is_const} };
        $type->{length} .= $self->_next while !$self->_take(']');
    }
    elsif ($self->_take('(')) {
        $type = { kind => 'function', result => $type, members => [ $self->_parameters ] };
    }
    return ($name, $is_pointer ? { kind => 'pointer', to => $type } : $type);
}

sub _parameters {
    my ($self) = @_;
    my @parameters;
    while (!$self->_take(')')) {
        my ($name, $type) = $self->_declarator($self->_base);
        $type = { kind => 'pointer', to => $type } if $type->{kind} eq 'array';
        push @parameters, [ $name, $type ] if ($type->{name} // q{}) ne 'void';
        $self->_take(',');
    }
    return @parameters;
}

1;
