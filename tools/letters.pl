#!/usr/bin/perl
# Prints src/text/letters.inc from the Unicode database that Perl carries.
use strict;
use warnings;
use Unicode::UCD;

my ($inside, @edges) = (0);
for my $code (0x80 .. 0x10FFFF) {
    my $letter = chr($code) =~ /[\p{Alphabetic}\p{N}]/ ? 1 : 0;
    push @edges, sprintf('0x%X,', $code) if $letter != $inside;
    $inside = $letter;
}
printf "/* Made by tools/letters.pl from Unicode %s. */\n", Unicode::UCD::UnicodeVersion();
print join(' ', splice(@edges, 0, 11)), "\n" while @edges;
