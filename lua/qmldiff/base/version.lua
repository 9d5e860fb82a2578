-- The release, which the Makefile also reads from here.
return "1.3.0"
