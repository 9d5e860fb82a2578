-- The release, which the Makefile also reads from here.
return "1.4.0"
