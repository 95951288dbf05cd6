// Build steps of the editor tools.
import { build } from "esbuild";

/** TypeScript's server requires a plugin, and expects the function itself. The VS Code extension bundles its packages too. */
export function bundleServerPlugin(outfile, options) {
  return build({
    stdin: {
      contents: 'module.exports = require("./integrations/language/server-plugin.ts").default;',
      resolveDir: `${import.meta.dirname}/..`,
    },
    outfile,
    bundle: true,
    platform: "node",
    format: "cjs",
    target: "node18",
    ...options,
  });
}

export async function buildTools() {
  await bundleServerPlugin("dist/integrations/language/server-plugin.cjs", { packages: "external" });
}
