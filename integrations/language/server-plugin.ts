// A plugin for TypeScript's own server, with which .ts files see the types of the .ame files that they import.
// That server can load only CommonJS, so scripts/build-tools.mjs bundles this.
import { createLanguageServicePlugin } from "@volar/typescript/lib/quickstart/createLanguageServicePlugin.js";
import { languagePlugin } from "./document.js";

export default createLanguageServicePlugin((ts) => ({
  languagePlugins: [languagePlugin<string>(ts, (filename) => filename)],
}));
