"use strict";

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;
// Restarts wait for each other, so that only one server runs.
let restarting = Promise.resolve();

async function stop() {
  const old = client;
  client = undefined;
  if (old?.isRunning()) {
    await old.stop();
  }
}

async function start(watcher) {
  const settings = vscode.workspace.getConfiguration("railscript");
  const command = settings.get("command");
  const args = ["lsp", ...settings.get("plugins").flatMap((file) => ["--plugin", file])];
  const options = {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "rail" })),
    synchronize: { fileEvents: watcher },
  };
  client = new LanguageClient("railscript", "railscript", { command, args }, options);
  try {
    await client.start();
  } catch (error) {
    vscode.window.showErrorMessage(`'${command} lsp' did not start. Check the setting railscript.command. ${error}`);
  }
}

function activate(context) {
  // An import may read a file of any kind.
  const watcher = vscode.workspace.createFileSystemWatcher("**/*");
  const restart = () => (restarting = restarting.then(stop).catch(console.error).then(() => start(watcher)));
  context.subscriptions.push(
    watcher,
    vscode.commands.registerCommand("railscript.restart", restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("railscript") && restart()),
  );
  return restart();
}

module.exports = { activate, deactivate: stop };
