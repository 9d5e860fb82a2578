// Claims the .qmd files that are diffs, and starts `qmldiff lsp` for the first of them.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const isDiff = require("./is-diff");

let client;

function startClient() {
  const settings = vscode.workspace.getConfiguration("qmldiff");
  const server = { command: settings.get("command"), args: ["lsp"] };
  client = new LanguageClient("qmldiff", server, {
    documentSelector: [{ language: "qmldiff" }],
    synchronize: { configurationSection: "qmldiff" },
  });
  client.start();
}

function look(document) {
  if (document.languageId === "qmldiff") {
    if (!client) startClient();
  } else if (document.fileName.endsWith(".qmd") && isDiff(document.getText())) {
    vscode.languages.setTextDocumentLanguage(document, "qmldiff");
  }
}

exports.activate = function (context) {
  context.subscriptions.push(vscode.workspace.onDidOpenTextDocument(look));
  context.subscriptions.push(vscode.workspace.onDidSaveTextDocument(look));
  vscode.workspace.textDocuments.forEach(look);
};

exports.deactivate = function () {
  return client?.stop();
};
