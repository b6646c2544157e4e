// Starts `bseq lsp`, and starts it anew when its path is changed.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function start() {
  const command = vscode.workspace.getConfiguration("bseq").get("path");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "bseq" }));
  client = new LanguageClient("bseq", "bseq", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      `Cannot start "${command} lsp". In your clone of bseq, run pip install -e ".[lsp]", ` +
        "and set bseq.path to the bseq command.",
    );
  }
}

async function stop() {
  if (client?.isRunning()) await client.stop();
}

exports.activate = (context) => {
  context.subscriptions.push(
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("bseq.path")) stop().then(start);
    }),
  );
  return start();
};

exports.deactivate = stop;
