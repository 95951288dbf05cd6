// node examples/react/serve.mjs
import { fileURLToPath } from "node:url";
import ame from "ame-lang/esbuild";
import { context } from "esbuild";

const folder = fileURLToPath(new URL(".", import.meta.url));
const build = await context({
  entryPoints: [`${folder}app.jsx`],
  bundle: true,
  format: "esm",
  jsx: "automatic",
  outdir: folder,
  write: false,
  plugins: [ame()],
});
const { port } = await build.serve({ host: "127.0.0.1", servedir: folder });
console.log(`Open http://127.0.0.1:${port}`);
