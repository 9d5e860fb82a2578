// Quarto's documents end in .qmd too. A diff is known by its first line that is no comment.
const STARTS = [
  /^AFFECT\s+(REBUILD\s+)?\S*[/.[]/,
  /^(VERSION|LOAD|REQUIRE)\s+(LUA\s+|EXTERNAL\s+)?\S*[.0-9[*]/,
  /^SLOT\s+\S+\s*($|;|INSERT)/,
  /^TEMPLATE\s+\S+\s*($|\{|EXTENDS|DEFAULTS|FILE|STREAM)/,
  /^IF\s+(NOT\s+)?VERSION\s/,
];

module.exports = function isDiff(text) {
  const lines = text.split("\n", 500).map((line) => line.trim());
  const first = lines.find((line) => line !== "" && !line.startsWith(";")) ?? "";
  return STARTS.some((start) => start.test(first));
};
