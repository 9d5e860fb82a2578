// Claims the .qmd files that are diffs, and starts `qmldiff lsp` for the first of them.
const { execFile } = require("child_process");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const isDiff = require("./is-diff");

let client;
let isWanted = false;
// Starts follow each other, so that a quick change of the setting leaves one server.
let latestStart = Promise.resolve();

function runs(command) {
  return new Promise((resolve) => execFile(command, ["--version"], (failure) => resolve(!failure)));
}

async function explainMissing(command) {
  const message = `Cannot run "${command}". Install qmldiff with "make install", or set qmldiff.command to its path.`;
  if (await vscode.window.showErrorMessage(message, "Open the setting")) {
    vscode.commands.executeCommand("workbench.action.openSettings", "qmldiff.command");
  }
}

async function restart() {
  await client?.stop().catch(() => {});
  client = undefined;
  const command = vscode.workspace.getConfiguration("qmldiff").get("command") || "qmldiff";
  if (!(await runs(command))) {
    explainMissing(command);
    return;
  }
  client = new LanguageClient("qmldiff", { command, args: ["lsp"] }, {
    documentSelector: [{ language: "qmldiff" }],
    synchronize: { configurationSection: "qmldiff" },
  });
  await client.start();
}

function start() {
  isWanted = true;
  latestStart = latestStart.then(restart, restart);
}

function look(document) {
  if (document.languageId === "qmldiff") {
    if (!isWanted) start();
  } else if (document.fileName.endsWith(".qmd") && isDiff(document.getText())) {
    vscode.languages.setTextDocumentLanguage(document, "qmldiff");
  }
}

function onSettings(change) {
  if (isWanted && change.affectsConfiguration("qmldiff.command")) start();
}

exports.activate = function (context) {
  context.subscriptions.push(vscode.workspace.onDidOpenTextDocument(look));
  context.subscriptions.push(vscode.workspace.onDidSaveTextDocument(look));
  context.subscriptions.push(vscode.workspace.onDidChangeConfiguration(onSettings));
  vscode.workspace.textDocuments.forEach(look);
};

exports.deactivate = function () {
  return client?.stop();
};
