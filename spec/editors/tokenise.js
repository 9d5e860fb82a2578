// Prints each token of the files with its scopes, as VS Code's tokeniser sees them.
const fs = require("fs");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");
const isDiff = require("../../editors/vscode/is-diff");

async function main() {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => require("../../editors/vscode/qmldiff.tmLanguage.json"),
  });
  const grammar = await registry.loadGrammar("source.qmldiff");
  for (const path of process.argv.slice(2)) {
    const text = fs.readFileSync(path, "utf8");
    let stack = textmate.INITIAL;
    for (const line of text.split("\n")) {
      const result = grammar.tokenizeLine(line, stack);
      for (const token of result.tokens) {
        console.log(line.slice(token.startIndex, token.endIndex), "=>", token.scopes.slice(1).join(" "));
      }
      stack = result.ruleStack;
    }
    console.log(`open: ${stack.depth - 1}, diff: ${isDiff(text)}`);
  }
}

main();
