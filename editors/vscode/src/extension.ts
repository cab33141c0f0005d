// Starts `rdtgen lsp` for the open specs, and again when its path is changed.

import { type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const fileEvents = workspace.createFileSystemWatcher("**/*.rtf");
  const start = async (): Promise<void> => {
    const command = workspace.getConfiguration("rdtgen").get("path", "rdtgen");
    const options = { documentSelector: [{ language: "rdtgen" }], synchronize: { fileEvents } };
    client = new LanguageClient("rdtgen", { command, args: ["lsp"] }, options);
    try {
      await client.start();
    } catch {
      void window.showErrorMessage(`Cannot run "${command} lsp". Install rdtgen, or set rdtgen.path.`);
    }
  };
  const onSettings = workspace.onDidChangeConfiguration(async (change) => {
    if (change.affectsConfiguration("rdtgen.path")) {
      await deactivate();
      await start();
    }
  });
  context.subscriptions.push(fileEvents, onSettings);
  await start();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.stop();
  }
}
