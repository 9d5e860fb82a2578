-- The limits that the Lua side enforces. src/text/limits.h has those of the C core.
return {
  file_size = 64 << 20,
  load_depth = 100,
  statement_nesting = 500,
  condition_size = 200, -- tests, brackets, and the words NOT, AND and OR
  slot_depth = 200,
  expansion = 64 << 20, -- bytes, over all the slots and templates of one file
  template_value = 4 << 20,
  cost_of_a_piece = 64, -- counted with its bytes, so that empty text cannot be multiplied without end
  problems = 1000, -- reported for one diff, or for one patched file
  query_size = 10000, -- instructions
  query_nesting = 40,
  query_captures = 32,
  regex_size = 1000, -- atoms, with counted repeats multiplied out
  regex_nesting = 20,
  regex_groups = 127,
}
